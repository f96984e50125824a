//! Characters that word processors and web pages put in place of plain ones.

use unicode_normalization::UnicodeNormalization;

pub(super) fn describe(c: char) -> String {
    if c.is_ascii_graphic() {
        return format!("character `{c}`");
    }
    let name = unicode_names2::name(c).map_or("control character".into(), |name| name.to_string().to_lowercase());
    let shown = if c.is_control() || is_invisible(c) { String::new() } else { format!("`{c}` ") };
    format!("character {shown}(U+{:04X} {name})", u32::from(c))
}

pub(super) fn is_curly_quote(c: char) -> bool {
    matches!(c, '“' | '”' | '„' | '«' | '»' | '‘' | '’' | '‚')
}

fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

pub(super) fn plain_spelling(c: char) -> Option<String> {
    let plain = match c {
        '“' | '”' | '„' | '«' | '»' => "\"",
        '‘' | '’' | '‚' | '´' => "'",
        '\u{2010}'..='\u{2015}' | '−' => "-",
        '×' | '∗' | '·' | '⋅' => "*",
        '÷' | '⁄' | '∕' => "/",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '²' => "^ 2",
        _ if is_invisible(c) => "",
        // Unicode itself knows the rest: the ellipsis, the full-width forms, the Greek question mark.
        _ => return Some(c.nfkc().collect::<String>()).filter(|plain| plain.is_ascii() && !c.is_ascii()),
    };
    Some(plain.into())
}
