//! The JMF specialiser and whole-program optimiser.
