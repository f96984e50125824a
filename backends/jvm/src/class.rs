//! A class file of static methods.

use crate::pool::{Pool, put};

const JAVA_11: u16 = 55;
const PUBLIC: u16 = 0x0001;
const STATIC: u16 = 0x0008;
const FINAL: u16 = 0x0010;
const SUPER: u16 = 0x0020;
/// Before Java 17, floats are IEEE only when asked.
const STRICT: u16 = 0x0800;

pub struct Class {
    pub pool: Pool,
    names: [u16; 2],
    source_file: Vec<u8>,
    methods: Vec<Vec<u8>>,
}

impl Class {
    pub fn new(name: &str, source_path: &str) -> Self {
        let mut pool = Pool::default();
        let names = [pool.class(name), pool.class("java/lang/Object")];
        let file = pool.text(source_path.rsplit('/').next().unwrap_or_default());
        Class { source_file: pool.attribute("SourceFile", &file.to_be_bytes()), pool, names, methods: Vec::new() }
    }

    /// `code` is the method's Code attribute.
    pub fn add_method(&mut self, name: &str, descriptor: &str, code: &[u8]) -> Result<(), &'static str> {
        let mut method = Vec::new();
        put(&mut method, &[PUBLIC | STATIC | STRICT, self.pool.text(name), self.pool.text(descriptor), 1]);
        method.extend(code);
        self.methods.push(method);
        if self.pool.entries < usize::from(u16::MAX) { Ok(()) } else { Err("a class holds 65,535 constants") }
    }

    pub fn finish(self) -> Vec<u8> {
        let mut out = Vec::new();
        put(&mut out, &[0xcafe, 0xbabe, 0, JAVA_11, self.pool.entries as u16 + 1]);
        out.extend(self.pool.bytes);
        // No interfaces and no fields.
        put(&mut out, &[PUBLIC | FINAL | SUPER, self.names[0], self.names[1], 0, 0, self.methods.len() as u16]);
        out.extend(self.methods.concat());
        put(&mut out, &[1]);
        out.extend(self.source_file);
        out
    }
}
