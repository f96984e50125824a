//! Parameters on the command line.

use super::spellings;
use crate::Failure;
use crate::output::text_of;
use crate::warn;
use simc_abi::{Axis, Enumeration, Interface, Parameter, ValueType};
use std::sync::Arc;

/// A parameter, or an element of one.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Target {
    pub parameter: usize,
    indices: Vec<u64>,
    /// In one spelling.
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub target: Arc<Target>,
    pub bits: u64,
}

impl Setting {
    /// Those for one parameter.
    pub fn of(all: &[Setting], parameter: usize) -> impl Iterator<Item = &Setting> {
        all.iter().filter(move |setting| setting.target.parameter == parameter)
    }

    /// Among the elements of an array with these lengths. A scalar has one.
    pub fn position(&self, lengths: &[u64]) -> Result<usize, Failure> {
        let mut position = 0;
        for (&index, &length) in self.target.indices.iter().zip(lengths) {
            if index >= length {
                return Err(Failure::Usage(out_of_range(&self.target.name, index, length)));
            }
            position = position * length + index;
        }
        Ok(position as usize)
    }
}

fn out_of_range(name: &str, index: u64, length: u64) -> String {
    format!("there is no parameter `{name}`: index {index} is out of range for an array of length {length}")
}

impl Target {
    /// `price`, or `next[Well][3]`. Gives the reason otherwise.
    pub fn parse(text: &str, interface: &Interface) -> Result<Arc<Self>, String> {
        let (name, rest) = text.split_at(text.find('[').unwrap_or(text.len()));
        let (text, name) = (text.trim(), name.trim());
        let parameter = interface.parameters.iter().position(|it| it.variable.name == name).ok_or_else(|| {
            let is_constant = interface.constants.iter().any(|constant| constant == name);
            let problem = if is_constant {
                format!("`{name}` is a `const`, so it is no parameter")
            } else {
                format!("there is no parameter `{name}`")
            };
            format!("{problem}; {}", known(interface))
        })?;
        let variable = &interface.parameters[parameter].variable;
        let written: Option<Vec<_>> =
            rest.trim().split_inclusive(']').map(|it| it.trim().strip_prefix('[')?.strip_suffix(']')).collect();
        let Some(written) = written.filter(|written| written.len() == variable.axes.len()) else {
            let example = simc_table::element_name(name, &variable.axes, 0, &interface.enums);
            return Err(format!("there is no parameter `{text}`; name one value, as in `{example}`"));
        };
        let mut target = Target { parameter, indices: Vec::new(), name: name.into() };
        for (written, &Axis { length, index_type }) in written.into_iter().zip(&variable.axes) {
            let index = read(written, index_type, interface).filter(|&index| index as i64 >= 0).ok_or_else(|| {
                let wanted =
                    if index_type == ValueType::Int { "an int from 0".into() } else { wanted(index_type, interface) };
                format!("there is no parameter `{text}`: `{written}` is not {wanted}")
            })?;
            if let Some(length) = length.filter(|&length| index >= length) {
                return Err(out_of_range(text, index, length));
            }
            target.indices.push(index);
            target.name += &format!("[{}]", text_of(index, index_type, &interface.enums));
        }
        Ok(Arc::new(target))
    }

    pub fn ty(&self, interface: &Interface) -> ValueType {
        interface.parameters[self.parameter].variable.ty
    }

    pub fn spell(&self, bits: u64, interface: &Interface) -> String {
        text_of(bits, self.ty(interface), &interface.enums)
    }

    pub fn value(&self, text: &str, interface: &Interface) -> Result<u64, Failure> {
        read(text, self.ty(interface), interface).ok_or_else(|| {
            let wanted = wanted(self.ty(interface), interface);
            Failure::Usage(format!("`{text}` is not a value for `{}`, which takes {wanted}", self.name))
        })
    }
}

fn read(text: &str, ty: ValueType, interface: &Interface) -> Option<u64> {
    parse_value(text.trim(), ty, &interface.enums).or_else(|| spellings::value(text.trim(), ty, &interface.enums))
}

/// One line for each parameter.
pub fn list(interface: &Interface) -> String {
    let type_name = |ty: ValueType| ty.name(&interface.enums);
    let axis = |axis: &Axis| match axis.index_type {
        ValueType::Int => format!("[{}]", axis.length.map_or(String::new(), |length| length.to_string())),
        ty => format!("[{}]", type_name(ty)),
    };
    let lines = interface.parameters.iter().map(|Parameter { variable, default, .. }| {
        let (axes, equals): (String, _) =
            (variable.axes.iter().map(axis).collect(), if default.is_empty() { "" } else { " = " });
        format!("\n  {} {}{axes}{equals}{default}", type_name(variable.ty), variable.name)
    });
    lines.collect()
}

pub fn known(interface: &Interface) -> String {
    if interface.parameters.is_empty() {
        "the program has none".into()
    } else {
        format!("the parameters are:{}", list(interface))
    }
}

/// Splits `NAME=REST`.
pub fn split<'a>(option: &str, text: &'a str, interface: &Interface) -> Result<(Arc<Target>, &'a str), Failure> {
    let (name, rest) =
        text.split_once('=').ok_or_else(|| Failure::Usage(format!("`{option} {text}` is not NAME=VALUE")))?;
    Ok((Target::parse(name, interface).map_err(Failure::Usage)?, rest))
}

pub fn warn_of_futile(settings: &[Setting], interface: &Interface) {
    for (number, parameter) in interface.parameters.iter().enumerate() {
        if let Some(text) = futility(parameter).filter(|_| Setting::of(settings, number).next().is_some()) {
            warn(&text);
        }
    }
}

pub fn futility(Parameter { variable, futility, .. }: &Parameter) -> Option<String> {
    (!futility.is_empty()).then(|| format!("the value of `{}` makes no difference: {futility}", variable.name))
}

pub fn wanted(ty: ValueType, interface: &Interface) -> String {
    match ty {
        ValueType::Bool => "true or false".into(),
        ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => "an int, such as 42".into(),
        ValueType::Float => "a float, such as 42.5".into(),
        ValueType::Enum(id) => format!("one of {}", interface.enums[id as usize].values.join(", ")),
    }
}

/// Reads a value as Siml writes it. An int is a float too.
pub fn parse_value(text: &str, ty: ValueType, enums: &[Enumeration]) -> Option<u64> {
    let is_digit_at =
        |index: Option<usize>| index.and_then(|index| text.as_bytes().get(index)).is_some_and(u8::is_ascii_digit);
    let is_well_spaced =
        text.match_indices('_').all(|(at, _)| is_digit_at(at.checked_sub(1)) && is_digit_at(Some(at + 1)));
    let number = is_well_spaced.then(|| text.replace('_', ""));
    match ty {
        ValueType::Bool => text.parse::<bool>().ok().map(u64::from),
        ValueType::Int => number?.parse::<i64>().ok().map(|value| value as u64),
        ValueType::Float => {
            let is_named = matches!(text, "inf" | "-inf" | "NaN");
            number?.parse::<f64>().ok().filter(|value| value.is_finite() || is_named).map(f64::to_bits)
        }
        ValueType::Enum(id) => {
            enums[id as usize].values.iter().position(|name| name == text).map(|number| number as u64)
        }
        ValueType::Reference(_) | ValueType::Set(_) => None,
    }
}
