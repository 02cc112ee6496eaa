fn main() -> std::process::ExitCode {
    nestc::cli::main()
}
