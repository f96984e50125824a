//! A class's constant pool.

use rustc_hash::FxHashMap;

const UTF8: u8 = 1;
const INTEGER: u8 = 3;
const LONG: u8 = 5;
const DOUBLE: u8 = 6;
const CLASS: u8 = 7;
const METHOD: u8 = 10;
const NAME_AND_TYPE: u8 = 12;

#[derive(Default)]
pub struct Pool {
    pub bytes: Vec<u8>,
    /// May pass what a class can hold; the class checks after each method.
    pub entries: usize,
    known: FxHashMap<Vec<u8>, u16>,
}

impl Pool {
    fn add(&mut self, tag: u8, content: &[u8]) -> u16 {
        *self.known.entry([&[tag], content].concat()).or_insert_with_key(|entry| {
            let index = self.entries + 1;
            self.bytes.extend(entry);
            self.entries += if matches!(tag, LONG | DOUBLE) { 2 } else { 1 };
            index as u16
        })
    }

    /// The JVM encodes each UTF-16 unit on its own.
    pub fn text(&mut self, text: &str) -> u16 {
        let mut bytes = Vec::new();
        for unit in text.encode_utf16() {
            let tail = |shift: u32| 0x80 | (unit >> shift & 0x3f) as u8;
            match unit {
                1..0x80 => bytes.push(unit as u8),
                0 | 0x80..0x800 => bytes.extend([0xc0 | (unit >> 6) as u8, tail(0)]),
                _ => bytes.extend([0xe0 | (unit >> 12) as u8, tail(6), tail(0)]),
            }
        }
        self.add(UTF8, &[&(bytes.len() as u16).to_be_bytes(), &bytes[..]].concat())
    }

    pub fn int(&mut self, value: i32) -> u16 {
        self.add(INTEGER, &value.to_be_bytes())
    }

    pub fn long(&mut self, bits: u64) -> u16 {
        self.add(LONG, &bits.to_be_bytes())
    }

    pub fn double(&mut self, bits: u64) -> u16 {
        self.add(DOUBLE, &bits.to_be_bytes())
    }

    pub fn class(&mut self, name: &str) -> u16 {
        let name = self.text(name);
        self.add(CLASS, &name.to_be_bytes())
    }

    pub fn method(&mut self, class: &str, name: &str, descriptor: &str) -> u16 {
        let names = [self.text(name), self.text(descriptor)];
        let parts = [self.class(class), self.add(NAME_AND_TYPE, names.map(u16::to_be_bytes).as_flattened())];
        self.add(METHOD, parts.map(u16::to_be_bytes).as_flattened())
    }

    /// An attribute: its name, its length and its content.
    pub fn attribute(&mut self, name: &str, content: &[u8]) -> Vec<u8> {
        [&self.text(name).to_be_bytes()[..], &(content.len() as u32).to_be_bytes(), content].concat()
    }
}

pub fn put(out: &mut Vec<u8>, numbers: &[u16]) {
    out.extend(numbers.iter().flat_map(|number| number.to_be_bytes()));
}
