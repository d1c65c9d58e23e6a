//! Some writers break lines at a fixed number of bytes, even inside a word or a letter.

use std::borrow::Cow;

use super::syntax::is_in_word;

fn is_break(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

/// In UTF-8, Shift-JIS, GBK, Big5 and the EUC encodings, the later bytes of a letter are from `@` upward.
fn may_continue_letter(byte: u8) -> bool {
    byte >= b'@' || is_break(byte)
}

/// The bytes with each line break inside a word moved to the end of that word, so that lines keep their numbers.
/// What comes before `start` stays as it is.
pub(super) fn unfolded(bytes: &[u8], start: usize) -> Cow<'_, [u8]> {
    let (mut joined, mut copied) = (Vec::new(), 0);
    for at in memchr::memchr2_iter(b'\r', b'\n', bytes).filter(|&at| at > start) {
        let continues = match bytes[at - 1] {
            before if at < copied || is_break(before) => continue,
            before if is_in_word(before) => is_in_word,
            before if !before.is_ascii() => may_continue_letter,
            _ => continue,
        };
        let rest = &bytes[at..][..bytes[at..].iter().take_while(|&&byte| continues(byte)).count()];
        if !rest.iter().copied().all(is_break) {
            joined.extend_from_slice(&bytes[copied..at]);
            joined.extend(rest.iter().filter(|&&byte| !is_break(byte)));
            joined.extend(rest.iter().filter(|&&byte| is_break(byte)));
            copied = at + rest.len();
        }
    }
    if copied == 0 {
        return bytes.into();
    }
    joined.extend_from_slice(&bytes[copied..]);
    joined.into()
}
