//! Parameters on the command line.

use super::spellings;
use crate::Failure;
use crate::failure::warn;
use simc_abi::{Enumeration, Interface, Parameter, ValueType};

/// One line for each parameter.
pub fn list(interface: &Interface) -> String {
    let lines = interface.parameters.iter().map(|parameter| {
        let ty = match parameter.variable.ty {
            ValueType::Bool => "bool",
            ValueType::Int | ValueType::Reference(_) | ValueType::Set(_) => "int",
            ValueType::Float => "float",
            ValueType::Enum(id) => &interface.enums[id as usize].name,
        };
        let equals = if parameter.default.is_empty() { "" } else { " = " };
        format!("\n  {ty} {}{equals}{}", parameter.variable.name, parameter.default)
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

/// Splits `NAME=REST`, and gives the parameter's index.
pub fn split<'a>(option: &str, text: &'a str, interface: &Interface) -> Result<(usize, &'a str), Failure> {
    let (name, rest) =
        text.split_once('=').ok_or_else(|| Failure::Usage(format!("`{option} {text}` is not NAME=VALUE")))?;
    let index =
        interface.parameters.iter().position(|parameter| parameter.variable.name == name.trim()).ok_or_else(|| {
            let problem = if interface.constants.iter().any(|constant| constant == name.trim()) {
                format!("`{name}` is a `const`, so it is no parameter")
            } else {
                format!("there is no parameter `{name}`")
            };
            Failure::Usage(format!("{problem}; {}", known(interface)))
        })?;
    Ok((index, rest))
}

/// `settings` has a value for each parameter that is set or swept.
pub fn warn_of_futile(settings: &[Option<u64>], interface: &Interface) {
    for (parameter, setting) in interface.parameters.iter().zip(settings) {
        if let Some(text) = setting.and(futility(parameter)) {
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

pub fn value(parameter: usize, text: &str, interface: &Interface) -> Result<u64, Failure> {
    let variable = &interface.parameters[parameter].variable;
    let value = parse_value(text.trim(), variable.ty, &interface.enums);
    value.or_else(|| spellings::value(text.trim(), variable.ty, &interface.enums)).ok_or_else(|| {
        let wanted = wanted(variable.ty, interface);
        Failure::Usage(format!("`{text}` is not a value for `{}`, which takes {wanted}", variable.name))
    })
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
