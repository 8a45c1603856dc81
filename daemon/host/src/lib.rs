//! Finds, loads and runs plugins, and checks what they return.
