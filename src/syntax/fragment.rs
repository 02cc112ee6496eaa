//! Text that is less than a program: a series on the command line, or an entry in the REPL.

use super::lexer::{Token, lex};
use super::literal;
use crate::diagnostic::Span;

/// The tokens that lie in no bracket, the brackets themselves among them, and whether one is left open.
fn outermost(text: &str) -> (Vec<(Token, Span)>, bool) {
    let (mut tokens, mut closers) = (lex(text, 0).tokens, Vec::new());
    tokens.retain(|&(token, _)| {
        closers.pop_if(|closer| *closer == token);
        let is_outside = closers.is_empty();
        closers.extend(token.closer());
        is_outside
    });
    (tokens, !closers.is_empty())
}

/// Makes a program of a series, which may follow `alphabet`, `use` and `def` items. The last `;`
/// may be left out. Text that is already a program stays as it is.
pub fn series_as_program(text: &str) -> String {
    let (tokens, is_open) = outermost(text);
    let is_item = |piece: &&[(Token, Span)]| matches!(piece[0].0, Token::Alphabet | Token::Use | Token::Def);
    let body = tokens.split_inclusive(|&(token, _)| token == Token::Semicolon).find(|piece| !is_item(piece));
    let series = body.map(|body| body[0]).filter(|(first, _)| !first.starts_statement());
    let mut program = format!("{}\n", text.trim_end_matches('\n'));
    if let Some(&(last, span)) = tokens.last()
        && last != Token::Semicolon
        && !is_open
    {
        let ends_in_body = last == Token::CloseBrace && {
            let keyword =
                tokens.iter().rfind(|(token, _)| token.starts_statement() || *token == Token::Semicolon);
            matches!(keyword, Some((Token::For | Token::If, _)))
        };
        if !ends_in_body {
            program.insert(span.end as usize, ';');
        }
    }
    if let Some((_, start)) = series {
        program.insert_str(start.start as usize, "emit ");
    }
    program
}

pub fn leaves_bracket_open(text: &str) -> bool {
    outermost(text).1
}

pub fn split_at_comma(text: &str) -> Option<(&str, &str)> {
    let (_, comma) = outermost(text).0.into_iter().find(|&(token, _)| token == Token::Comma)?;
    Some((&text[..comma.start as usize], &text[comma.end as usize..]))
}

/// The two sides of `series on "word"`.
pub fn split_last_word(text: &str) -> Option<(&str, &str)> {
    match outermost(text).0[..] {
        [_, .., (Token::On, on), (Token::Word | Token::Letter, word)]
        | [_, .., (Token::On, on), (Token::Word | Token::Letter, word), (Token::Semicolon, _)] => {
            Some((&text[..on.start as usize], &text[word.bytes()]))
        }
        _ => None,
    }
}

/// The words, if the text holds nothing but their literals.
pub fn words(text: &str) -> Option<Vec<String>> {
    let lexed = lex(text, 0);
    let words = lexed.tokens.iter().map(|&(token, span)| match token {
        Token::Word | Token::Letter => literal::unescape(literal::inside(&text[span.bytes()]).1).ok(),
        _ => None,
    });
    words.collect::<Option<_>>().filter(|_| lexed.errors.is_empty())
}

pub fn is_ascii_but_for_comments(text: &str) -> bool {
    let in_comments: usize = lex(text, 0).comments.iter().map(|span| beyond_ascii(&text[span.bytes()])).sum();
    in_comments == beyond_ascii(text)
}

fn beyond_ascii(text: &str) -> usize {
    text.bytes().filter(|byte| !byte.is_ascii()).count()
}
