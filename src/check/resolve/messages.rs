//! The mistakes that a single name or chain shows.

use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{Link, Name, Operator};

pub fn unused(code: Code, name: &Name) -> Option<Diagnostic> {
    (!name.text.starts_with('_')).then(|| {
        Diagnostic::new(code, format!("`{}` is never used", name.text))
            .at(name.span, "unused")
            .help(format!("if that is meant, call it `_{}`", name.text))
    })
}

pub fn argument_count(
    name: &Name,
    call: Span,
    given: usize,
    wanted: usize,
    defined: Span,
) -> Option<Diagnostic> {
    (given != wanted).then(|| {
        let wanted = match wanted {
            0 => "no arguments".into(),
            1 => "1 argument".into(),
            _ => format!("{wanted} arguments"),
        };
        Diagnostic::new(Code::ArgumentCount, format!("`{}` takes {wanted}", name.text))
            .at(call, format!("given {given}"))
            .at(defined, "defined here")
    })
}

pub fn hidden_index(name: &Name, head: Span, binding: &Name) -> Diagnostic {
    Diagnostic::new(
        Code::IndexInBlindLoop,
        format!("a blind loop cannot see the outer index `{}`", name.text),
    )
    .at(name.span, "used here")
    .at(head, "inside this blind loop")
    .at(binding.span, "bound outside it")
    .help("remove `blind`, and `nestc optimize` will find a blind program if there is one")
}

pub fn mixed_products(links: &[Link]) -> Option<Diagnostic> {
    let mut products =
        links.iter().filter(|link| matches!(link.operator, Operator::Hadamard | Operator::Cauchy));
    let first = products.next()?;
    let other = products.find(|link| link.operator != first.operator)?;
    let kind = |link: &Link| {
        if link.operator == Operator::Cauchy { "a Cauchy product" } else { "a Hadamard product" }
    };
    let error = Diagnostic::new(Code::MixedProducts, "`*` and `.` are mixed without parentheses")
        .at(other.span, kind(other))
        .at(first.span, kind(first))
        .because("readers disagree on which of the two binds tighter")
        .help("write `(f * g) . h` or `f * (g . h)`");
    Some(error)
}
