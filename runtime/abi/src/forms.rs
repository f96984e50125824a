//! What a jar is given ready-made. It is stored before the manifest.

use borsh::BorshSerialize;

#[derive(BorshSerialize)]
pub struct Forms {
    pub help: String,
    /// A line for each.
    pub parameters: String,
    /// These two leave out the iteration's, whose width depends on the run.
    pub summary_headings: Vec<Heading>,
    pub object_headings: Vec<Heading>,
    /// Of a summary's rows: for each type, and last for the scenario.
    pub labels: Vec<Vec<String>>,
}

#[derive(BorshSerialize)]
pub struct Heading {
    pub name: String,
    pub width: u32,
    pub is_text: bool,
}

impl Forms {
    pub fn to_bytes(&self) -> std::io::Result<Vec<u8>> {
        borsh::to_vec(self)
    }
}
