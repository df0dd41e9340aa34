//! The evaluator of JMF's intermediate representation.
