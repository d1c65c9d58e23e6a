//! Some writers break lines at a fixed width, even inside a word.

use std::borrow::Cow;

use super::syntax::is_in_word;

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// The text with each line break inside a word moved to the end of that word, so that lines keep their numbers.
/// What comes before `start` stays as it is.
pub(super) fn unfolded(text: Cow<'_, str>, start: usize) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let is_fold = |&at: &usize| {
        at > start
            && is_in_word(bytes[at - 1])
            && !is_break(bytes[at - 1])
            && bytes[at..].iter().find(|&&byte| !is_break(byte)).is_some_and(|&byte| is_in_word(byte))
    };
    let (mut joined, mut copied) = (String::new(), 0);
    for at in memchr::memchr2_iter(b'\r', b'\n', bytes).filter(is_fold) {
        if at >= copied {
            let rest = &text[at..][..bytes[at..].iter().take_while(|&&byte| is_in_word(byte)).count()];
            joined.push_str(&text[copied..at]);
            joined.extend(rest.split(['\r', '\n']).chain(rest.matches(['\r', '\n'])));
            copied = at + rest.len();
        }
    }
    if copied == 0 { text } else { (joined + &text[copied..]).into() }
}
