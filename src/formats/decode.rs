//! Turns the bytes of any file into text.

use super::ReadError;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Reads UTF-8 and UTF-16, which can be recognised for certain. A code page would be a guess.
pub fn text(bytes: &[u8]) -> Result<String, ReadError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if !damaged {
        return Ok(text.into_owned());
    }
    let start = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    Err(ReadError::new(format!("The file is not {} text.", encoding.name()))
        .hinting("Save it as UTF-8.")
        .at(&text, start..start))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_and_wide_files_read_the_same() {
        let wide: Vec<u8> = "Café".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [b"\xEF\xBB\xBFCaf\xC3\xA9".to_vec(), [&b"\xFF\xFE"[..], &wide].concat(), wide] {
            assert_eq!(text(&bytes).unwrap(), "Café");
        }
    }

    #[test]
    fn a_code_page_is_refused_at_its_first_strange_byte() {
        let error = text(b"one\nCaf\xE9").unwrap_err();
        assert_eq!((error.line(), error.column()), (Some(2), Some(4)));
    }
}
