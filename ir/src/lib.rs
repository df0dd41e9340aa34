//! The JMF intermediate representation, class model and compile-time heap.
