//! `--explain-speed`.

use simc_ir::{Module, Obstacle, Speed};

pub fn explain(module: &Module) -> String {
    let because = |obstacle: &Obstacle| format!("\n  {}: {}", module.describe(obstacle.place), obstacle.reason);
    let paragraph = |speed: &Speed| {
        let mut text = format!("{}: ", module.manifest.interface.types[speed.ty as usize].name);
        text += &match (&speed.iterates_in_order, &speed.no_lanes) {
            (Some(obstacle), _) => {
                let order =
                    if module.manifest.plan.society.is_some() { "one object at a time" } else { "in creation order" };
                format!("runs {order}, without threads or vector lanes{}", because(obstacle))
            }
            (None, Some(obstacle)) => format!("runs on threads, but not in vector lanes{}", because(obstacle)),
            (None, None) => "runs in vector lanes and on threads".into(),
        };
        if let (None, Some(obstacle)) = (&speed.iterates_in_order, &speed.in_step) {
            text += &format!("{}, so it goes one iteration at a time", because(obstacle));
        }
        if let Some(obstacle) = &speed.constructs_in_order {
            text += &format!("{}, so its objects are made in order", because(obstacle));
        }
        for choice in &speed.choices {
            let place = choice.place.map(|place| module.describe(place) + ": ");
            text += &format!("\n  {}{}", place.unwrap_or_default(), choice.text);
        }
        text + "\n"
    };
    module.speed.iter().map(paragraph).collect()
}
