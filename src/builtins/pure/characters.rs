//! What kind of characters a text has, and their other forms.

use unicode_normalization::UnicodeNormalization;

use super::bounded::{text_from, text_of};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

const TEST: &str = "text:t>b";

pub static ROWS: &[Builtin] = &[
    open("isdigit", &[native(TEST, |_, args| is_all(&args[0], |it| it.is_ascii_digit()))])
        .doc("Whether the text is one or more digits, 0 to 9.")
        .example(r#"isdigit "042""#, "true"),
    open("isalpha", &[native(TEST, |_, args| is_all(&args[0], char::is_alphabetic))])
        .doc("Whether the text is one or more letters.")
        .example(r#"isalpha "né""#, "true"),
    open(
        "isupper",
        &[native(TEST, |_, args| is_cased(&args[0], char::is_uppercase, char::is_lowercase))],
    )
    .doc("Whether the text has an upper-case letter and no lower-case one.")
    .example(r#"isupper "A1""#, "true"),
    open(
        "islower",
        &[native(TEST, |_, args| is_cased(&args[0], char::is_lowercase, char::is_uppercase))],
    )
    .doc("Whether the text has a lower-case letter and no upper-case one.")
    .example(r#"islower "1""#, "false"),
    open("tokcount", &[native("text:t>n", count_tokens)])
        .doc("A rough count of a model's tokens: UTF-8 bytes divided by 3.4, rounded up.")
        .example(r#"tokcount "seven b""#, "3"),
    open("title", &[native("text:t>t", title)])
        .doc("Title case: each word starts with a capital, and the rest is lower case.")
        .example(r#"title "it's mid-MAY""#, "It's Mid-May"),
    open("unaccent", &[native("text:t>t", unaccent)])
        .doc("The text without accents, or diacritics.")
        .example(r#"unaccent "Zoë""#, "Zoe"),
    open("normalize", &[native("text:t form:t>t", normalize)])
        .doc("The text in the Unicode form \"NFC\", \"NFD\", \"NFKC\" or \"NFKD\".")
        .example(r#"normalize "ﬁn" "NFKC""#, "fin"),
];

fn is_all(text: &Value, belongs: fn(char) -> bool) -> Outcome {
    let text = text.text()?;
    Ok((!text.is_empty() && text.chars().all(belongs)).into())
}

fn is_cased(text: &Value, wanted: fn(char) -> bool, other: fn(char) -> bool) -> Outcome {
    let text = text.text()?;
    Ok((text.contains(wanted) && !text.contains(other)).into())
}

fn count_tokens(_: &mut Context, args: &mut [Value]) -> Outcome {
    // 3.4 bytes for a token is 17 for 5, which whole numbers divide exactly.
    Ok((args[0].text()?.len() as u64 * 5).div_ceil(17).into())
}

fn title(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (mut out, mut in_word) = (String::new(), false);
    for character in args[0].text()?.to_lowercase().chars() {
        if in_word {
            out.push(character)
        } else {
            out.extend(character.to_uppercase())
        }
        let continues = "'’".contains(character) || is_accent(character);
        in_word = character.is_alphanumeric() || (in_word && continues);
    }
    text_of(out)
}

/// Marks outside this block are parts of their letters, as the vowels of Indian scripts are.
fn is_accent(character: char) -> bool {
    ('\u{300}'..='\u{36F}').contains(&character)
}

fn unaccent(_: &mut Context, args: &mut [Value]) -> Outcome {
    text_from(args[0].text()?.nfd().filter(|&it| !is_accent(it)).nfc())
}

fn normalize(_: &mut Context, args: &mut [Value]) -> Outcome {
    let text = args[0].text()?;
    match args[1].text()?.to_ascii_uppercase().as_str() {
        "NFC" => text_from(text.nfc()),
        "NFD" => text_from(text.nfd()),
        "NFKC" => text_from(text.nfkc()),
        "NFKD" => text_from(text.nfkd()),
        _ => Err(Fault::expected(r#""NFC", "NFD", "NFKC" or "NFKD""#, &args[1])),
    }
}
