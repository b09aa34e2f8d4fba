//! Empty: the manifest of this package does its work.
