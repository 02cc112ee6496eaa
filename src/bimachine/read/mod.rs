//! Reading a bimachine from JSON, and checking all that [`Bimachine`] promises.

mod document;

use std::fmt::{self, Display};

use itertools::Itertools;

use self::document::{Document, Header, Number};
use super::{Action, Bimachine, Class, Context, Kind, Monoid, Rule};
use crate::budget::{Bounded, Budget};
use crate::hash::Set;
use crate::letters::LetterSet;

/// The longest chain of calls that is read. Evaluation takes stack for each.
const MAX_DEPTH: usize = 500;

/// Why a text is no bimachine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Malformed {
    /// A line and column, or a path such as `machines[1][0].call`.
    place: String,
    cause: String,
}

impl Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.cause)
    }
}

impl From<serde_json::Error> for Malformed {
    fn from(error: serde_json::Error) -> Self {
        let (line, column, text) = (error.line(), error.column(), error.to_string());
        let cause = text.trim_end_matches(&format!(" at line {line} column {column}"));
        Malformed { place: format!("line {line}, column {}", column.max(1)), cause: cause.into() }
    }
}

type Checked<T> = Result<T, Malformed>;

fn refuse<T>(place: impl Display, cause: impl Display) -> Checked<T> {
    Err(Malformed { place: place.to_string(), cause: cause.to_string() })
}

pub fn read(text: &str, budget: &Budget) -> Bounded<Checked<Bimachine>> {
    let _stage = budget.enter("reading the bimachine");
    let bimachine = match parse(text) {
        Ok(bimachine) => bimachine,
        malformed => return Ok(malformed),
    };
    let monoid = &bimachine.monoid;
    let images = bimachine.classes.iter().map(|class| class.image);
    let Some([x, y, z]) = monoid.breach_of_associativity(images, budget)? else { return Ok(Ok(bimachine)) };
    let (first, second) = (monoid.times(monoid.times(x, y), z), monoid.times(x, monoid.times(y, z)));
    let breach = format!("({x}·{y})·{z} = {first}, but {x}·({y}·{z}) = {second}");
    Ok(refuse("monoid.table", format!("this is no monoid, as it is not associative: {breach}")))
}

fn parse(text: &str) -> Checked<Bimachine> {
    let Header { format: Number(format) } = serde_json::from_str(text)?;
    if format != 1 {
        return refuse("format", format!("this nestc reads format 1, not {format}"));
    }
    let document: Document = serde_json::from_str(text)?;
    let elements = Range { count: document.monoid.table.len(), of: "elements" };
    let bounds = Bounds {
        elements,
        classes: Range { count: document.letters.len(), of: "classes of letters" },
        machines: Range { count: document.machines.len(), of: "machines" },
    };
    let bimachine = Bimachine {
        kind: document.kind,
        monoid: monoid(&document.monoid, elements)?,
        classes: classes(&document.letters, document.kind, elements)?,
        main: bounds.machines.admit(document.main, "main")?,
        machines: (0..).zip(document.machines).map(|(at, rules)| bounds.machine(at, rules)).try_collect()?,
        empty: document.empty.map(|value| value.0).unwrap_or_default(),
    };
    check_calls(&bimachine, document.depth)?;
    check_marks(&bimachine)?;
    Ok(bimachine)
}

/// The numbers of some things, which count from 0.
#[derive(Clone, Copy)]
struct Range {
    count: usize,
    of: &'static str,
}

impl Range {
    fn admit(self, Number(number): Number, place: impl Display) -> Checked<u32> {
        match self.count.checked_sub(1) {
            Some(last) if number as usize <= last => Ok(number),
            Some(last) => refuse(place, format!("{number} is out of range: the {} are 0 to {last}", self.of)),
            None => refuse(place, format!("{number} is out of range: there are no {}", self.of)),
        }
    }
}

fn monoid(written: &document::Monoid, elements: Range) -> Checked<Monoid> {
    let identity = elements.admit(written.identity, "monoid.identity")?;
    let mut table = Vec::new();
    for (x, row) in written.table.iter().enumerate() {
        if row.len() != elements.count {
            let cause =
                format!("the table has {} rows, but this row has length {}", elements.count, row.len());
            return refuse(format!("monoid.table[{x}]"), cause);
        }
        let admit = |(y, &entry)| elements.admit(entry, format_args!("monoid.table[{x}][{y}]"));
        table.push(row.iter().enumerate().map(admit).try_collect()?);
    }
    let monoid = Monoid { identity, table };
    for (x, y, due) in monoid.elements().flat_map(|x| [(identity, x, x), (x, identity, x)]) {
        let product = monoid.times(x, y);
        if product != due {
            let cause =
                format!("this is no monoid with the identity {identity}: {x}·{y} = {product}, not {due}");
            return refuse(format!("monoid.table[{x}][{y}]"), cause);
        }
    }
    Ok(monoid)
}

fn classes(written: &[document::Class], kind: Kind, elements: Range) -> Checked<Vec<Class>> {
    let mut classes = Vec::new();
    let mut ranges = Vec::new();
    for (at, class) in written.iter().enumerate() {
        let place = format!("letters[{at}]");
        let marked = match (kind, class.marked) {
            (Kind::Pebble, None) => return refuse(place, "in a pebble bimachine, each class needs `marked`"),
            (Kind::Marble | Kind::Blind, Some(true)) => {
                return refuse(place, format!("a {} bimachine has no marked letters", kind.name()));
            }
            (_, marked) => marked == Some(true),
        };
        let own =
            class.ranges.iter().enumerate().map(|(n, ends)| range(ends, format!("{place}.ranges[{n}]")));
        let letters = LetterSet::from_ranges(own.collect::<Checked<Vec<_>>>()?);
        if letters.is_empty() {
            return refuse(place, "this class has no letters");
        }
        ranges.extend(letters.ranges().iter().map(|&(low, high)| (marked, low, high, at)));
        classes.push(Class { letters, image: elements.admit(class.image, place + ".image")?, marked });
    }
    ranges.sort_unstable();
    for ((marked, _, high, first), (also_marked, low, _, second)) in ranges.into_iter().tuple_windows() {
        if marked == also_marked && low <= high {
            let cause =
                format!("{} is also in letters[{}]: classes must not overlap", name(low), first.min(second));
            return refuse(format!("letters[{}]", first.max(second)), cause);
        }
    }
    if classes.iter().all(|class| class.marked) {
        return refuse("letters", "the input has no letters");
    }
    Ok(classes)
}

fn range(ends: &[Number], place: String) -> Checked<(char, char)> {
    let &[Number(low), Number(high)] = ends else {
        return refuse(place, "a range is two code points, such as [97, 122]");
    };
    match (char::from_u32(low), char::from_u32(high)) {
        (Some(first), Some(last)) if first <= last => Ok((first, last)),
        (Some(_), Some(_)) => refuse(place, format!("the range from {low} to {high} runs backwards")),
        (first, _) => {
            let wrong = if first.is_none() { low } else { high };
            refuse(place, format!("{wrong} is out of range: letters are 0 to 55295 and 57344 to 1114111"))
        }
    }
}

fn name(letter: char) -> String {
    format!("the letter {letter:?} ({})", letter as u32)
}

struct Bounds {
    elements: Range,
    classes: Range,
    machines: Range,
}

impl Bounds {
    fn machine(&self, machine: u32, written: Vec<document::Rule>) -> Checked<Vec<Rule>> {
        let mut rules = Vec::with_capacity(written.len());
        for (at, rule) in written.into_iter().enumerate() {
            rules.push((self.rule(rule, &format_args!("machines[{machine}][{at}]"))?, at));
        }
        rules.sort_by_key(|(rule, _)| rule.context);
        match rules.iter().tuple_windows().find(|(one, other)| one.0.context == other.0.context) {
            Some(((_, first), (_, second))) => refuse(
                format!("machines[{machine}][{second}]"),
                format!("machines[{machine}][{first}] already has this `left`, `letter` and `right`"),
            ),
            None => Ok(rules.into_iter().map(|(rule, _)| rule).collect()),
        }
    }

    fn rule(&self, rule: document::Rule, place: &dyn Display) -> Checked<Rule> {
        let context = Context {
            left: self.elements.admit(rule.left, format_args!("{place}.left"))?,
            class: self.classes.admit(rule.letter, format_args!("{place}.letter"))?,
            right: self.elements.admit(rule.right, format_args!("{place}.right"))?,
        };
        let action = match (rule.emit, rule.call) {
            (Some(amount), None) => Action::Emit(amount.0),
            (None, Some(callee)) => Action::Call(self.machines.admit(callee, format_args!("{place}.call"))?),
            (None, None) => return refuse(place, "a rule needs `emit` or `call`"),
            (Some(_), Some(_)) => return refuse(place, "a rule has `emit` or `call`, not both"),
        };
        Ok(Rule { context, action })
    }
}

fn check_calls(bimachine: &Bimachine, declared: Option<Number>) -> Checked<()> {
    let depths = bimachine.depths();
    let endless = |machine: &u32| depths[*machine as usize] == 0;
    let mut walk = Set::default();
    let mut next = (0..depths.len() as u32).find(endless);
    while let Some(machine) = next {
        if let (start, false) = walk.insert_full(machine) {
            let cycle = walk[start..].iter().take(20).join(" → ");
            let cut = if walk.len() - start > 20 { " → …" } else { "" };
            let cause = format!("the calls form a cycle: {cycle}{cut} → {machine}");
            return refuse(format!("machines[{machine}]"), cause);
        }
        next = bimachine.callees(machine).into_iter().find(endless);
    }
    let depth = depths[bimachine.main as usize];
    match declared {
        Some(Number(most)) if depth > most as usize => {
            refuse("depth", format!("it is {most}, but the longest chain of machines has {depth}"))
        }
        _ if depth > MAX_DEPTH => {
            refuse("machines", format!("a chain of {depth} machines passes the limit of {MAX_DEPTH}"))
        }
        _ => Ok(()),
    }
}

fn check_marks(bimachine: &Bimachine) -> Checked<()> {
    let (plain, marked) = (bimachine.letters_where(false), bimachine.letters_where(true));
    if let Some(letter) = marked.difference(&plain).iter().next() {
        return refuse("letters", format!("{} is in a marked class, but in no unmarked one", name(letter)));
    }
    match plain.difference(&marked).iter().next() {
        Some(letter) if bimachine.kind == Kind::Pebble && bimachine.depth() > 1 => {
            refuse("letters", format!("{} is in no marked class, so no pebble can lie on it", name(letter)))
        }
        _ => Ok(()),
    }
}
