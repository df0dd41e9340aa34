//! What a JMF access means for a given class, as IR.
