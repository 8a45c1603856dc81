fn main() -> std::process::ExitCode {
    nudge::fp()
}
