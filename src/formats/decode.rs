//! Turns the bytes of any file into text.

use super::ReadError;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding that an XML declaration names.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(bytes.strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?);
    Encoding::for_label(head.split_once("encoding")?.1.split(['"', '\'']).nth(1)?.as_bytes())
}

/// For bytes without a mark. Text that is partly UTF-8 is damaged, and no code page would mend it.
fn likeliest(bytes: &[u8]) -> &'static Encoding {
    let is_text = || !bytes.iter().any(|byte| matches!(byte, 0..=8 | 14..=25));
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => match declared(bytes).map(Encoding::output_encoding).filter(|named| *named != UTF_8) {
            Some(named) => named,
            None if is_text() && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) => WINDOWS_1252,
            None => UTF_8,
        },
    }
}

/// Reads UTF-8, UTF-16, what an XML file declares, and otherwise Windows-1252.
pub fn text(bytes: &[u8]) -> Result<String, ReadError> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (likeliest(bytes), 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if !damaged {
        // Some editors end lines as the old Macintosh did.
        return Ok(if text.contains('\n') { text.into_owned() } else { text.replace('\r', "\n") });
    }
    let start = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    let error = ReadError::new(format!("The file is not {} text.", encoding.name())).hinting("Save it as UTF-8.");
    // Quoting a line of a binary file would only garble the terminal.
    Err(if text.contains('\0') {
        error.hinting("It looks like a picture, an archive or the like.")
    } else {
        error.at(&text, start..start)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marked_wide_and_western_files_read_the_same() {
        let wide: Vec<u8> = "Café".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in
            [b"\xEF\xBB\xBFCaf\xC3\xA9".to_vec(), [&b"\xFF\xFE"[..], &wide].concat(), wide, b"Caf\xE9".to_vec()]
        {
            assert_eq!(text(&bytes).unwrap(), "Café");
        }
    }

    #[test]
    fn xml_names_its_own_code_page() {
        assert!(text(b"<?xml version='1.0' encoding='windows-1251'?>\xC4\xE0").unwrap().ends_with("Да"));
    }

    #[test]
    fn damaged_text_is_refused_at_its_first_strange_byte() {
        let error = text(b"\xC3\xA9\nCaf\xE9").unwrap_err();
        assert_eq!((error.line(), error.column()), (Some(2), Some(4)));
    }
}
