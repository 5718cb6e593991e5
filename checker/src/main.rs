fn main() -> std::process::ExitCode {
    goatherd_checker::cli::main()
}
