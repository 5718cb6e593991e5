fn main() -> std::process::ExitCode {
    goatherd::cli::main()
}
