//! The collector and primitives that JMF executables link.
