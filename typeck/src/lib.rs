//! The JMF type checker, which lowers programs to IR.
