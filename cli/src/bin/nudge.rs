fn main() -> std::process::ExitCode {
    nudge::main()
}
