//! `nestc explain`.

use std::process::ExitCode;

use super::{Failure, print};
use crate::diagnostic::Code;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  nestc explain E017\n  nestc explain")]
pub struct Args {
    /// The code of an error or a warning; without it, all are listed
    code: Option<String>,
}

pub fn execute(args: Args) -> Result<ExitCode, Failure> {
    let Some(name) = args.code else {
        let titles = Code::ALL.iter().filter_map(|code| code.explanation().lines().next());
        print(titles.map(|title| format!("{title}\n")).collect::<String>())?;
        return Ok(ExitCode::SUCCESS);
    };
    let code = Code::ALL.iter().find(|code| code.name().eq_ignore_ascii_case(&name));
    let code =
        code.ok_or_else(|| Failure::error(format!("there is no code {name}; `nestc explain` lists them")))?;
    print(without_fences(code.explanation()))?;
    Ok(ExitCode::SUCCESS)
}

fn without_fences(markdown: &str) -> String {
    let (mut text, mut indent) = (String::new(), "");
    for line in markdown.trim_end().lines() {
        match line {
            "```nest,wrong" => (text, indent) = (text + "Wrong:\n\n", "    "),
            "```nest" => (text, indent) = (text + "Right:\n\n", "    "),
            "```" => indent = "",
            _ => text += &format!("{indent}{line}\n"),
        }
    }
    text
}
