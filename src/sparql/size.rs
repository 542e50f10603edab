//! How large a query is, measured on its text, since the parser already recurses on it.

/// The parser recurses through a dozen rules for each open bracket.
const MOST_NESTED: usize = 100;
/// This bounds the stack that is set aside for a query.
const MOST_TOKENS: usize = 100_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Size {
    /// How deep the brackets nest.
    pub nesting: usize,
    /// The tokens that can each add a level to the tree of the query. The data of `VALUES` cannot,
    /// nor can the operands and commas of an expression, so a list after `IN` may have any length.
    pub tokens: usize,
}

/// What stands between a pair of brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    /// The clauses of a query or a subquery, among which a parenthesis opens an expression.
    Clauses,
    Expression,
    /// Triples, paths and collections.
    Patterns,
    /// The rows of `VALUES`.
    Data,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Open(&'a str),
    Close,
    /// A comma, or the `^^` before a datatype.
    Separator,
    Operator,
    /// A string, an IRI or a variable.
    Term,
    /// A keyword, a number or a prefixed name.
    Word(&'a str),
}

impl Size {
    /// Measures any text, well formed or not. The error says which limit it is past, and where.
    pub fn of(query: &str) -> Result<Self, String> {
        let mut size = Self::default();
        let mut rest = skip_space(query);
        let mut content = Content::Clauses;
        let mut enclosing = Vec::new();
        // What the last keyword says of the brackets to come.
        let mut announced = None;
        let mut is_after_operand = false;
        while !rest.is_empty() {
            let (token, length) =
                next_token(rest, content == Content::Expression && is_after_operand);
            is_after_operand = matches!(token, Token::Close | Token::Term)
                || matches!(token, Token::Word(word) if !word.eq_ignore_ascii_case("DISTINCT"));
            size.tokens += usize::from(match (content, token) {
                (Content::Data, _) | (_, Token::Close) => false,
                (Content::Expression, _) => matches!(token, Token::Open(_) | Token::Operator),
                _ => true,
            });
            match token {
                Token::Word(word) => match word.to_ascii_uppercase().as_str() {
                    "SELECT" => content = Content::Clauses,
                    "FILTER" | "BIND" => announced = Some(Content::Expression),
                    "VALUES" => announced = Some(Content::Data),
                    _ => {}
                },
                Token::Open(bracket) => {
                    enclosing.push(content);
                    content = content.within(bracket, &mut announced);
                    size.nesting = size.nesting.max(enclosing.len());
                }
                Token::Close => content = enclosing.pop().unwrap_or(Content::Clauses),
                _ => {}
            }
            if let Some(excess) = size.excess() {
                return Err(format!(
                    "error at {}: {excess}",
                    place(&query[..query.len() - rest.len()])
                ));
            }
            rest = skip_space(&rest[length..]);
        }
        Ok(size)
    }

    fn excess(self) -> Option<String> {
        if self.nesting > MOST_NESTED {
            Some(format!(
                "its brackets are nested more than {MOST_NESTED} deep"
            ))
        } else if self.tokens > MOST_TOKENS {
            Some(format!(
                "it has more than {MOST_TOKENS} tokens; a list in VALUES or IN may have any length"
            ))
        } else {
            None
        }
    }
}

impl Content {
    /// The content of a bracket that opens here. The bracket takes what was announced for it.
    fn within(self, bracket: &str, announced: &mut Option<Self>) -> Self {
        // The variables of `VALUES` may stand in parentheses before its data.
        match (
            bracket,
            announced.take_if(|&mut content| content != Self::Data || bracket == "{"),
        ) {
            _ if self == Self::Data => Self::Data,
            ("{", Some(Self::Data)) => Self::Data,
            ("(", Some(Self::Expression)) => Self::Expression,
            ("(", _) if self != Self::Patterns => Self::Expression,
            _ => Self::Patterns,
        }
    }
}

/// The line and column after this text.
fn place(before: &str) -> String {
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    format!(
        "{}:{}",
        before.matches('\n').count() + 1,
        last_line.chars().count() + 1
    )
}

/// Skips white space and comments.
fn skip_space(mut text: &str) -> &str {
    text = text.trim_ascii_start();
    while text.starts_with('#') {
        text = text
            .trim_start_matches(|c| c != '\n' && c != '\r')
            .trim_ascii_start();
    }
    text
}

/// The first token of a text that is not empty, and its length. Where an operator is expected, `<`
/// begins no IRI.
fn next_token(text: &str, expects_operator: bool) -> (Token<'_>, usize) {
    let open = |length| (Token::Open(&text[..length]), length);
    match text.as_bytes() {
        [b'<', ..] if expects_operator => (Token::Operator, 1),
        [b'<', b'<', b'(', ..] => open(3),
        [b')', b'>', b'>', ..] => (Token::Close, 3),
        [b'<', b'<', ..] => open(2),
        [b'>', b'>', ..] => (Token::Close, 2),
        [b'(' | b'{' | b'[', ..] => open(1),
        [b')' | b'}' | b']', ..] => (Token::Close, 1),
        [b',', ..] => (Token::Separator, 1),
        [b'<', ..] => (
            Token::Term,
            text.find('>').map_or(text.len(), |end| end + 1),
        ),
        [b'"' | b'\'', ..] => (Token::Term, string_length(text.as_bytes())),
        [b'^', b'^', ..] => (Token::Separator, 2),
        [b'|', b'|', ..] | [b'&', b'&', ..] => (Token::Operator, 2),
        [b'?' | b'$', name @ ..] => (
            Token::Term,
            1 + name.iter().take_while(|&&byte| is_letter(byte)).count(),
        ),
        [first, ..] if is_letter(*first) || matches!(first, b':' | b'@') => {
            let length = word_length(text.as_bytes());
            (Token::Word(&text[..length]), length)
        }
        _ => (Token::Operator, 1),
    }
}

/// Every byte of a character outside ASCII is one, so a token never ends inside a character.
fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

fn word_length(text: &[u8]) -> usize {
    let is_number = text[0].is_ascii_digit();
    let mut is_local_name = text[0] == b':';
    let mut length = 1;
    loop {
        length += match text[length..] {
            [b'\\', escaped, ..] if is_local_name && escaped.is_ascii() => 2,
            [b':', ..] => {
                is_local_name = true;
                1
            }
            [b'.', next, ..] if next.is_ascii_digit() || is_local_name && is_letter(next) => 1,
            [b'-' | b'%', ..] if !is_number => 1,
            [byte, ..] if is_letter(byte) => 1,
            _ => return length,
        };
    }
}

/// The length of the string that begins here, with its quotes. One that is never closed takes the
/// rest of the text.
fn string_length(text: &[u8]) -> usize {
    let quotes = if text.starts_with(&[text[0]; 3]) {
        &text[..3]
    } else {
        &text[..1]
    };
    let mut length = quotes.len();
    while length < text.len() {
        if text[length..].starts_with(quotes) {
            return length + quotes.len();
        }
        length += if text[length] == b'\\' { 2 } else { 1 };
    }
    text.len()
}
