use super::*;

#[derive(Debug, PartialEq)]
enum Side {
    Left,
    Right,
}

choices!(Side {
    Left: "left",
    Right: "right"
});

parameters! {
    struct Link in "link" {
        /// The port,
        /// on two lines.
        port: u16 = 80;
        /// Whether it repeats.
        r#loop: bool = false;
    }
}

parameters! {
    struct Arm {
        /// The side.
        side: Side = Side::Right;
        /// The gain.
        gain: f64 = 1.0, range(0, 10), live();
        link: Link;
    }
}

#[test]
fn the_reference_comes_from_the_declaration() {
    let reference = reference(&Arm::specs());
    let rows: Vec<&str> = reference.lines().skip(2).collect();
    let expected = [
        "| `side` | `\"right\"` | left, right | The side. |",
        "| `gain` | `1.0` | 0 to 10 | The gain. Can be set while it runs. |",
        "| `link.port` | `80` |  | The port, on two lines. |",
        "| `link.loop` | `false` |  | Whether it repeats. |",
    ];
    assert_eq!(rows, expected);
}

#[test]
fn values_reach_their_fields() {
    let mut values = Values::new(Arm::specs());
    let left = Value::String("left".into());
    assert!(values.set_while_running("side", left.clone()).is_err());
    values.set_at_start("side", left).unwrap();
    values.set_at_start("link.loop", Value::Bool(true)).unwrap();
    values.set_while_running("gain", Value::Integer(3)).unwrap();
    let arm = Arm::read(&values).unwrap();
    assert_eq!(arm.side, Side::Left);
    assert_eq!(arm.gain, 3.0);
    assert_eq!(arm.link.port, 80);
    assert!(arm.link.r#loop);
}

#[test]
fn a_number_that_does_not_fit_its_field_is_refused_even_without_a_range() {
    let mut values = Values::new(Arm::specs());
    let too_large = Value::Integer(70_000);
    values.set_at_start("link.port", too_large).unwrap();
    assert!(Arm::read(&values).is_err());
}
