//! `nestc lower`.

use std::process::ExitCode;

use super::{Context, Failure, ProgramArgs};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    program: ProgramArgs,
}

pub fn execute(args: Args, context: &Context) -> Result<ExitCode, Failure> {
    args.program.load(context)?.lower(&context.budget())?;
    Err(Failure::error("`nestc lower` is not written yet"))
}
