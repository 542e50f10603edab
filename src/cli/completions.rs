//! `owlfull completions`: prints a shell's completion script.

use clap::CommandFactory;
use clap_complete::Shell;

use super::context::Context;
use super::failure::{Failure, Status};

const EXAMPLES: &str = "Examples:
  owlfull completions bash > ~/.local/share/bash-completion/completions/owlfull
  owlfull completions zsh > ~/.zfunc/_owlfull
  owlfull completions fish > ~/.config/fish/completions/owlfull.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

pub fn run(arguments: Arguments, context: &Context) -> Result<Status, Failure> {
    // The generator panics if it cannot write, so it is not given standard output.
    let mut script = Vec::new();
    clap_complete::generate(
        arguments.shell,
        &mut super::Arguments::command(),
        "owlfull",
        &mut script,
    );
    context.print(String::from_utf8_lossy(&script).trim_end())?;
    Ok(Status::Yes)
}
