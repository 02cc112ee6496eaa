//! `nestc inspect`.

mod forest;
mod report;

use std::fmt::from_fn;
use std::process::ExitCode;

use self::forest::{Chosen, ForestReport};
use self::report::{MonoidReport, PermutabilityReport, ProductionReport, Report};
use super::{Context, Failure, ProgramArgs, print};
use crate::bimachine::{Bimachine, Kind};
use crate::budget::{Budget, Stop};
use crate::inspect::{Factorized, Subject};

#[derive(clap::Args)]
#[command(
    after_help = "The subject is the marble bimachine that `nestc lower --emit json` prints or, if the \
program is a marble bimachine, that one. Positions count from 1, as in the paper.

Examples:
  nestc inspect monoid pairs.nest
  nestc inspect production pairs.nest --word abab --positions 1,4
  nestc inspect production pairs.nest --multicontext 'b[aa]b[ab]'
  nestc inspect permutability pairs.nest -K 2
  nestc inspect forest pairs.nest --word aababbab --dot
  nestc inspect forest machine.json --forest '(aa)(c(a(cbbcb))bbc)'"
)]
pub struct Args {
    #[command(subcommand)]
    object: Object,
}

#[derive(clap::Subcommand)]
enum Object {
    /// The monoid of the program's bimachine, with its idempotents
    Monoid(Common),
    /// The production on a multiset of positions, or on a multicontext
    Production(Production),
    /// Whether the bimachine is K-permutable and, if not, two productions that differ
    Permutability(Permutability),
    /// A factorization forest of a word, and the dependent and independent sums
    Forest(Forest),
}

#[derive(clap::Args)]
struct Common {
    #[command(flatten)]
    program: ProgramArgs,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct Production {
    #[command(flatten)]
    common: Common,
    /// The word that the positions are in
    #[arg(
        long,
        requires = "positions",
        required_unless_present = "multicontext",
        allow_hyphen_values = true
    )]
    word: Option<String>,
    /// A position for each level, as in 2,5, or a set for each, as in 1-3,4+7
    #[arg(long, value_name = "LIST", requires = "word")]
    positions: Option<String>,
    /// A factor in brackets for each level, between words or {elements}, as in 'b[aa]{2}[b]'
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["word", "positions"], allow_hyphen_values = true)]
    multicontext: Option<String>,
}

#[derive(clap::Args)]
struct Permutability {
    #[command(flatten)]
    common: Common,
    /// The most letters in a factor of an iterator
    #[arg(short = 'K', long, value_name = "K", default_value_t = 2)]
    longest: usize,
}

#[derive(clap::Args)]
struct Forest {
    #[command(flatten)]
    common: Common,
    /// Build a forest of least height for this word
    #[arg(long, required_unless_present = "forest", allow_hyphen_values = true)]
    word: Option<String>,
    /// Take this forest, which is a word with brackets, as in '(ab)(bbb)'
    #[arg(long, value_name = "TEXT", conflicts_with = "word", allow_hyphen_values = true)]
    forest: Option<String>,
    /// Also tell whether these nodes are independent, as in 4-9,11, with their architecture and production
    #[arg(long, value_name = "LIST")]
    nodes: Option<String>,
    /// Print for Graphviz
    #[arg(long, conflicts_with_all = ["json", "nodes"])]
    dot: bool,
}

pub fn execute(Args { object }: Args, context: &Context) -> Result<ExitCode, Failure> {
    let (Object::Monoid(common)
    | Object::Production(Production { common, .. })
    | Object::Permutability(Permutability { common, .. })
    | Object::Forest(Forest { common, .. })) = &object;
    let (bimachine, budget) = common.load(context)?;
    let subject = &Subject::new(&bimachine, &budget);
    match &object {
        Object::Monoid(_) => common.show(&MonoidReport(subject)),
        Object::Production(args) => common.show(&args.report(subject)?),
        &Object::Permutability(Permutability { longest, .. }) => {
            common.show(&PermutabilityReport { subject, longest, breach: subject.breach(longest)? })
        }
        Object::Forest(args) => match args.report(subject)? {
            report if args.dot => print(from_fn(|f| report.dot(f))),
            report => common.show(&report),
        },
    }?;
    Ok(ExitCode::SUCCESS)
}

impl Common {
    fn load(&self, context: &Context) -> Result<(Bimachine, Budget), Failure> {
        let mut loaded = self.program.load(context)?;
        let budget = context.budget();
        if let Some(own) = loaded.bimachine.take_if(|bimachine| bimachine.kind == Kind::Marble) {
            return Ok((own, budget));
        }
        let function = loaded.lower(&budget)?;
        let bimachine = super::lower::bimachine(&loaded, &function, &budget)?;
        bimachine.prove(&function, &budget)?;
        Ok((bimachine, budget))
    }

    fn show(&self, report: &impl Report) -> Result<(), Failure> {
        if self.json {
            print(format_args!("{}\n", report.json()))
        } else {
            print(from_fn(|f| report.text(f)))
        }
    }
}

/// Names the flag whose value is wrong.
fn in_flag(flag: &str) -> impl Fn(String) -> Failure {
    move |cause| Failure::error(format!("--{flag}: {cause}"))
}

impl Production {
    fn report(&self, subject: &Subject) -> Result<ProductionReport, Failure> {
        if let Some(text) = &self.multicontext {
            let multicontext = subject.read_multicontext(text).map_err(in_flag("multicontext"))?;
            return Ok(ProductionReport(subject.on_multicontext(&multicontext)?));
        }
        let word = subject.read_word(self.word.as_deref().unwrap_or_default()).map_err(in_flag("word"))?;
        let sets = subject.read_sets(self.positions.as_deref().unwrap_or_default(), word.len());
        Ok(ProductionReport(subject.on_sets(&word, &sets.map_err(in_flag("positions"))?)?))
    }
}

impl Forest {
    fn report(&self, subject: &Subject) -> Result<ForestReport, Failure> {
        let (given, text) = match &self.forest {
            Some(text) => subject
                .read_forest(text)
                .map(|(forest, word)| (Some(forest), word))
                .map_err(in_flag("forest"))?,
            None => (None, self.word.clone().unwrap_or_default()),
        };
        let classes = subject.read_word(&text).map_err(in_flag("word"))?;
        let forest = given.map_or_else(|| subject.lowest_forest(&classes), Ok)?;
        let (word, sums) = (Vec::from_iter(text.chars()), subject.sums(&forest, &classes)?);
        let value = subject.bimachine.value(&word).unwrap_or_default();
        if !word.is_empty() && value != &sums.dependent + &sums.independent {
            return Err(Stop::Internal("the two sums do not add up to the value".into()).into());
        }
        let factorized = Factorized { subject, forest: &forest, word: &classes };
        Ok(ForestReport {
            chosen: self.nodes.as_deref().map(|names| chosen(factorized, names)).transpose()?,
            images: subject.images(&forest, &classes),
            linearizations: (0..forest.nodes.len()).map(|node| factorized.linearization(node)).collect(),
            bound: 3 * subject.bimachine.monoid.size(),
            forest,
            word,
            value,
            sums,
        })
    }
}

fn chosen(factorized: Factorized, names: &str) -> Result<Chosen, Failure> {
    let Factorized { subject, forest, word } = factorized;
    let nodes = forest.read_nodes(names).map_err(in_flag("nodes"))?;
    Ok(Chosen {
        architecture: forest.are_independent(&nodes).then(|| factorized.architecture(&nodes)),
        production: (nodes.len() == subject.depth)
            .then(|| subject.on_nodes(forest, word, &nodes))
            .transpose()?,
        nodes,
    })
}
