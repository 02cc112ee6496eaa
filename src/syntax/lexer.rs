//! Text to tokens.

use logos::Logos;

use super::{MAX_ERRORS, MAX_NESTING};
use crate::diagnostic::{Code, Diagnostic, Span};

const MAX_TOKENS: usize = 4_000_000;
const MAX_DIGITS: usize = 1_000_000;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\x0B\x0C\u{85}\u{A0}\u{2000}-\u{200B}\u{2028}\u{2029}\u{202F}\u{3000}\u{FEFF}]+")]
#[rustfmt::skip]
pub enum Token {
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*", rest_of_name)] Name,
    #[regex(r"[0-9][0-9_]*")] Number,
    #[token("'", |lexer| quoted(lexer, &['\''], false))] Letter,
    #[token("\"", |lexer| quoted(lexer, &['"'], false))] Word,
    #[token("re\"", |lexer| quoted(lexer, &['"'], true))] Regex,
    #[regex("[‘’‚]", |lexer| quoted(lexer, &['‘', '’', '\''], false))] TypographicLetter,
    #[regex("[“”„]", |lexer| quoted(lexer, &['“', '”', '"'], false))] TypographicWord,
    #[regex("re[“”„]", |lexer| quoted(lexer, &['“', '”', '"'], false))] TypographicRegex,
    #[token("//", line_comment)] #[token("/*", block_comment)] Comment,

    // Keywords are read as names, and then told apart.
    Alphabet, Automaton, Blind, Break, Continue, Def, Else, Emit, Exists, False, For, Forall,
    If, In, Matches, On, Transducer, True, Use,

    #[token("(")] OpenParenthesis,
    #[token(")")] CloseParenthesis,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token("::")] Colons,
    #[token("->")] Arrow,
    #[token("..")] Range,
    #[token("..=")] InclusiveRange,
    /// `..` or `..=` with no end after it.
    OpenRange,
    #[token("=")] Assign,
    #[token("||")] Or,
    #[token("&&")] And,
    #[token("!")] Not,
    #[token("<")] Less,
    #[token("<=")] LessOrEqual,
    #[token("==")] Equal,
    #[token("!=")] NotEqual,
    #[token(">=")] GreaterOrEqual,
    #[token(">")] Greater,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] #[token("⊙")] Hadamard,
    #[token(".")] #[token("⊗")] Cauchy,
    #[token("/")] Slash,
    #[token("%")] Percent,
    #[token("^")] Caret,
    #[token("$")] Dollar,
}

type Lexer<'a> = logos::Lexer<'a, Token>;

/// Names may hold letters of any script. A table of them all would make the lexer slow to compile.
fn rest_of_name(lexer: &mut Lexer) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len()));
}

/// Takes a literal up to its closing quote, or else the rest of its line and fails.
fn quoted(lexer: &mut Lexer, closers: &[char], spans_lines: bool) -> bool {
    let rest = lexer.remainder();
    let mut escaped = false;
    for (at, letter) in rest.char_indices().take_while(|&(_, letter)| spans_lines || letter != '\n') {
        if !escaped && closers.contains(&letter) {
            lexer.bump(at + letter.len_utf8());
            return true;
        }
        escaped = !escaped && letter == '\\';
    }
    line_comment(lexer);
    false
}

fn line_comment(lexer: &mut Lexer) {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
}

fn block_comment(lexer: &mut Lexer) -> bool {
    let end = lexer.remainder().find("*/");
    lexer.bump(end.map_or(lexer.remainder().len(), |at| at + 2));
    end.is_some()
}

impl Token {
    /// The word's token wherever it stands.
    pub fn reserved(word: &str) -> Option<Token> {
        Some(match word {
            "break" => Token::Break,
            "continue" => Token::Continue,
            "def" => Token::Def,
            "else" => Token::Else,
            "emit" => Token::Emit,
            "exists" => Token::Exists,
            "false" => Token::False,
            "for" => Token::For,
            "forall" => Token::Forall,
            "if" => Token::If,
            "in" => Token::In,
            "matches" => Token::Matches,
            "on" => Token::On,
            "true" => Token::True,
            "use" => Token::Use,
            _ => return None,
        })
    }

    pub fn starts_statement(self) -> bool {
        use Token::*;
        matches!(self, Alphabet | Blind | Break | Continue | Def | Emit | For | If | Use)
    }

    /// The token that closes this one, if this one opens a bracket.
    pub fn closer(self) -> Option<Token> {
        match self {
            Token::OpenParenthesis => Some(Token::CloseParenthesis),
            Token::OpenBracket => Some(Token::CloseBracket),
            Token::OpenBrace => Some(Token::CloseBrace),
            _ => None,
        }
    }
}

#[derive(Default)]
pub struct Lexed {
    pub tokens: Vec<(Token, Span)>,
    pub comments: Vec<Span>,
    /// Where text was dropped. A syntax error that comes right after one is only its echo.
    pub gaps: Vec<Span>,
    pub errors: Vec<Diagnostic>,
}

pub fn lex(text: &str, file: u32) -> Lexed {
    let mut lexed = Lexed::default();
    let mut lexer = Token::lexer(text);
    while let Some(mut token) = lexer.next()
        && lexed.errors.len() < MAX_ERRORS
    {
        if token.is_err() && lexer.slice().chars().all(char::is_alphabetic) {
            rest_of_name(&mut lexer);
            token = Ok(Token::Name);
        }
        let span = Span { file, start: lexer.span().start as u32, end: lexer.span().end as u32 };
        if lexed.tokens.len() == MAX_TOKENS {
            lexed.errors.push(Diagnostic::limit(MAX_TOKENS, "tokens in one file", span));
            break;
        }
        lexed.push(token, lexer.slice(), span);
    }
    mark_contextual_tokens(&mut lexed.tokens, text);
    lexed.errors.extend(check_nesting(&lexed.tokens));
    lexed
}

impl Lexed {
    fn push(&mut self, token: Result<Token, ()>, text: &str, span: Span) {
        let token = match token {
            Ok(Token::Comment) => return self.comments.push(span),
            Ok(Token::Number) if text.len() > MAX_DIGITS => {
                return self.errors.push(Diagnostic::limit(MAX_DIGITS, "digits in a number", span));
            }
            Ok(Token::Name) => Token::reserved(text).unwrap_or(Token::Name),
            Ok(Token::TypographicLetter) => self.straighten(Token::Letter, '\'', span),
            Ok(Token::TypographicWord) => self.straighten(Token::Word, '"', span),
            Ok(Token::TypographicRegex) => self.straighten(Token::Regex, '"', span),
            Ok(token) => token,
            Err(()) => {
                self.gaps.push(span);
                return self.errors.push(unreadable(text, span));
            }
        };
        self.tokens.push((token, span));
    }

    fn straighten(&mut self, token: Token, quote: char, span: Span) -> Token {
        let error = Diagnostic::new(Code::TypographicQuote, "these quotes are typographic")
            .at(span, "curly quotes")
            .because("word processors and web pages often curl the quotes in text that is copied from them")
            .help(format!("write a straight {quote} at both ends"));
        self.errors.push(error);
        token
    }
}

fn unreadable(text: &str, span: Span) -> Diagnostic {
    let unclosed = |what: &str, closer: &str| {
        Diagnostic::new(Code::BadLiteral, format!("this {what} is never closed"))
            .at(span.part(0..text.find('\n').unwrap_or(text.len())), format!("no closing `{closer}`"))
    };
    let first = text.chars().next().unwrap_or_default();
    let help = match first {
        '/' => return unclosed("comment", "*/"),
        'r' => return unclosed("regex", "\""),
        '\'' | '‘' | '’' | '‚' => {
            return unclosed("letter", "'").help("the letter ' itself is written '\\''");
        }
        '"' | '“' | '”' | '„' => {
            return unclosed("word", "\"").help("a line end in a word is written \\n");
        }
        '&' | '∧' => "`and` is written `&&`",
        '|' | '∨' => "`or` is written `||`",
        '#' => "a comment starts with `//`",
        ':' => "a body stands in braces: `for i { … }`",
        '−' | '–' | '—' => "subtraction is written with the ASCII `-`",
        '×' | '·' => "the Hadamard product is written `*`, and the Cauchy product `.`",
        '≤' | '≥' | '≠' => "these comparisons are written `<=`, `>=` and `!=`",
        _ => "to mean the letter itself, put it in quotes",
    };
    Diagnostic::new(Code::StrayCharacter, format!("`{}` has no meaning here", first.escape_debug()))
        .at(span, format!("U+{:04X}", u32::from(first)))
        .help(help)
}

/// Finds the words that are keywords only beside certain tokens, and the ranges without an end.
fn mark_contextual_tokens(tokens: &mut [(Token, Span)], text: &str) {
    use Token::*;
    for at in 0..tokens.len() {
        let before = at.checked_sub(1).map(|at| tokens[at].0);
        let after = tokens.get(at + 1).map(|&(token, _)| token);
        let opens_body = tokens.get(at + 2).is_some_and(|&(token, _)| token.starts_statement());
        let (token, span) = tokens[at];
        tokens[at].0 = match (token, &text[span.bytes()], before, after) {
            (Range | InclusiveRange, _, _, Some(OpenBrace | CloseBracket)) => OpenRange,
            (Name, "blind", _, Some(For)) => Blind,
            (Name, "automaton", _, Some(OpenBrace)) if !opens_body => Automaton,
            (Name, "transducer", _, Some(OpenBrace)) if !opens_body => Transducer,
            (Name, "alphabet", None | Some(Semicolon | CloseBrace), _)
            | (Name, "alphabet", _, Some(Word | Regex)) => Alphabet,
            _ => token,
        };
    }
}

fn check_nesting(tokens: &[(Token, Span)]) -> Option<Diagnostic> {
    let mut closers = Vec::new();
    for &(token, span) in tokens {
        closers.pop_if(|closer| *closer == token);
        closers.extend(token.closer());
        if closers.len() > MAX_NESTING {
            return Some(Diagnostic::limit(MAX_NESTING, "nested brackets", span));
        }
    }
    None
}
