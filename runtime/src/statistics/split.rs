//! One of the names after `--by`.

use crate::Failure;
use std::fmt;

#[derive(Clone)]
pub struct Split {
    pub name: String,
    pub band: Option<i64>,
}

impl Split {
    pub fn parse(options: &[String]) -> Result<Vec<Self>, Failure> {
        let mut splits: Vec<Self> = Vec::new();
        for text in options.iter().flat_map(|text| text.split(',')) {
            let (name, band) = text.split_once(':').map_or((text, None), |(name, band)| (name, Some(band)));
            let band = band.map(|band| band.trim().parse().ok().filter(|&band| band > 0).ok_or(band)).transpose();
            let band = band.map_err(|band| {
                Failure::Usage(format!("`--by {text}`: the width of a band is a whole number from 1, not `{band}`"))
            })?;
            if splits.iter().any(|split| split.name == name.trim()) {
                return Err(Failure::Usage(format!("`--by` has `{}` twice", name.trim())));
            }
            splits.push(Split { name: name.trim().into(), band });
        }
        Ok(splits)
    }
}

impl fmt::Display for Split {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.name)?;
        self.band.map_or(Ok(()), |band| write!(out, ":{band}"))
    }
}
