//! The plugin C ABI and the macro that exports a Rust solver through it.
