fn main() -> std::process::ExitCode {
    nudge::lab4()
}
