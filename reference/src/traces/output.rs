//! The output statements, as the traces see them.

use simc_front::tree::{Expr, ExprKind, Service, Statement};

pub enum Written<'a> {
    Value(&'a Expr),
    Text(String),
}

impl<'a> Written<'a> {
    pub fn by(output: &'a Expr) -> Self {
        match &output.kind {
            ExprKind::Console(Service::WriteInt | Service::WriteBool, Some(value)) => Written::Value(value),
            _ => Written::Text(String::from_utf8_lossy(&bytes(output)).into_owned()),
        }
    }
}

fn bytes(output: &Expr) -> Vec<u8> {
    match &output.kind {
        ExprKind::Console(_, Some(byte)) => Vec::from_iter(byte.as_literal().map(|byte| byte as u8)),
        ExprKind::After(earlier, last) => {
            let earlier =
                earlier.iter().filter_map(|it| if let Statement::Evaluate(it) = it { Some(it) } else { None });
            earlier.chain([&**last]).flat_map(bytes).collect()
        }
        _ => unreachable!("a program of this form evaluates nothing else for its effect"),
    }
}
