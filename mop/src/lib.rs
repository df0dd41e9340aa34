//! What an access means for one class, written down as a small function: its *accessor*.
//!
//! The evaluator runs these accessors and the optimiser compiles them, so the two cannot disagree about which hook
//! runs.

mod applications;
mod computed;
mod instances;
mod late;
mod names;
mod namesakes;
mod open;
mod probes;
mod searches;
mod send;
mod slots;
mod stub;
mod unions;
mod world;

pub use applications::{application_operands, find_application};
pub use instances::{allocate, blank_object, initial_value, narrow, why_no_instances};
pub use names::{hidden_name, is_hidden, source_name};
pub use probes::{identity_of, is_watched, is_written_by_user, number_type, probed_body};
pub use stub::{accessor, body, signature};
pub use world::{Embedding, Outcome, Unavailable, World};
