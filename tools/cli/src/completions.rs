//! `tapebook completions`.

use std::io::{self, Write};

use clap_complete::Shell;

use crate::failure::{Failure, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Add one of these to the shell's start-up file:\n  \
                        eval \"$(tapebook completions bash)\"\n  \
                        eval \"$(tapebook completions zsh)\"\n  \
                        tapebook completions fish | source")]
pub struct Args {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Args {
    pub fn run(self, mut command: clap::Command) -> Outcome {
        // The generator panics if it cannot write, as to a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "tapebook", &mut script);
        io::stdout().write_all(&script).map_err(|cause| Failure::unwritable("the output", &cause))
    }
}
