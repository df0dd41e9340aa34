//! Native code generation for JMF.
