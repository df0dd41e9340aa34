//! The JMF standard library, embedded.
