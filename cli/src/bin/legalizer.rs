fn main() -> std::process::ExitCode {
    nudge::legalizer()
}
