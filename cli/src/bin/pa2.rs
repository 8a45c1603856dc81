fn main() -> std::process::ExitCode {
    nudge::pa2()
}
