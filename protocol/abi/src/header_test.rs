//! Has the C compiler prove that `nudge.h` agrees with this crate on every size, offset and constant.

use std::fmt::Debug;
use std::io::Write;
use std::mem::offset_of;
use std::process::{Command, Stdio};

use nudge_model::{Effort, Orient};

use crate::{Bounds, Call, Plugin, Text, Xy, call, dies, floorplan, legalize, partition};

/// The facts about a struct's layout. A field that is left out does not compile.
macro_rules! layout {
    ($c:literal = $rust:path { $($field:ident),* }) => {{
        use $rust as Struct;
        let _ = |Struct { $($field: _),* }: Struct| ();
        let mut facts = vec![format!("sizeof({}) == {}", $c, size_of::<Struct>())];
        $(
            let (field, offset) = (stringify!($field), offset_of!(Struct, $field));
            let size = size_of_field(|it: &Struct| &it.$field);
            facts.push(format!("offsetof({}, {field}) == {offset}", $c));
            facts.push(format!("sizeof((({} *)0)->{field}) == {size}", $c));
        )*
        facts
    }};
}

fn size_of_field<S, F>(_: fn(&S) -> &F) -> usize {
    size_of::<F>()
}

/// The facts about a table of constants, whose names in C follow from their names in Rust.
fn constants(prefix: &str, table: &[impl Debug]) -> Vec<String> {
    let fact = |(number, value)| {
        let mut name = prefix.to_owned();
        let mut after_lowercase = false;
        for letter in format!("{value:?}").chars() {
            name.extend((after_lowercase && letter.is_uppercase()).then_some('_'));
            name.push(letter.to_ascii_uppercase());
            after_lowercase = letter.is_lowercase();
        }
        format!("{name} == {number}")
    };
    table.iter().enumerate().map(fact).collect()
}

fn facts() -> Vec<String> {
    let numbers: [(&str, i64); 10] = [
        ("NUDGE_ABI_VERSION", crate::ABI_VERSION.into()),
        ("NUDGE_SOLVED", call::SOLVED.into()),
        ("NUDGE_INFEASIBLE", call::INFEASIBLE.into()),
        ("NUDGE_INVALID", call::INVALID.into()),
        ("NUDGE_FAILED", call::FAILED.into()),
        ("NUDGE_NONE", legalize::NONE.into()),
        ("NUDGE_GOAL_CAPPED", partition::CAPPED.into()),
        ("NUDGE_GOAL_BALANCED", partition::BALANCED.into()),
        ("offsetof(NudgeText, data)", offset_of!(Text, data) as i64),
        ("offsetof(NudgeText, count)", offset_of!(Text, count) as i64),
    ];
    [
        numbers.map(|(name, number)| format!("{name} == {number}")).into(),
        constants("NUDGE_", &call::KINDS),
        constants("NUDGE_EFFORT_", &Effort::ALL),
        constants("NUDGE_", &legalize::STATUSES),
        constants("NUDGE_RAILS_", &legalize::RAILS),
        constants("NUDGE_ORIENT_", &Orient::ALL),
        constants("NUDGE_OBJECTIVE_", &floorplan::OBJECTIVES),
        layout!("NudgeXy" = Xy { x, y }),
        layout!("NudgeBounds" = Bounds { x1, y1, x2, y2 }),
        layout!("NudgePlugin" = Plugin { abi_version, kind, name, version, solve }),
        layout!(
            "NudgeCall" = Call {
                problem,
                answers,
                answer_count,
                effort,
                threads,
                seed,
                time_limit,
                context,
                report,
                cancelled,
                explain
            }
        ),
        layout!("NudgeRow" = legalize::Row { x, y, site_width, height, sites, hosts, flipped }),
        layout!(
            "NudgeCell" =
                legalize::Cell { name, position, size, fence, site, status, rails, orient }
        ),
        layout!("NudgeFence" = legalize::Fence { name, rects }),
        layout!(
            "NudgeLegalize" = legalize::Legalize {
                die,
                rows,
                cells,
                blockages,
                fences,
                padding,
                max_displacement,
                decimals,
                no_one_site_gaps
            }
        ),
        layout!(
            "NudgePartition" = partition::Partition {
                areas,
                weights,
                starts,
                pins,
                min_area,
                max_area,
                goal,
                parts
            }
        ),
        layout!("NudgeBlock" = floorplan::Block { name, size }),
        layout!("NudgeTerminal" = floorplan::Terminal { name, position }),
        layout!("NudgeNet" = floorplan::Net { blocks, terminals }),
        layout!(
            "NudgeFloorplan" =
                floorplan::Floorplan { outline, blocks, terminals, nets, alpha, objective }
        ),
        layout!("NudgeItem" = dies::Item { name, position, size }),
        layout!("NudgeSpot" = dies::Spot { position, die }),
        layout!("NudgeDies" = dies::Dies { die, row_height, rows, terminals, cells }),
    ]
    .concat()
}

#[test]
fn the_header_agrees_with_rust() {
    let mut compiler = Command::new("cc")
        .args(["-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only"])
        .args(["-include", concat!(env!("CARGO_MANIFEST_DIR"), "/include/nudge.h"), "-xc", "-"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    for fact in facts() {
        writeln!(compiler.stdin.as_ref().unwrap(), "_Static_assert({fact}, \"{fact}\");").unwrap();
    }
    assert!(compiler.wait().unwrap().success());
}

/// Changing both sides at once would pass the test above, and break every plugin already built.
#[test]
#[cfg(target_pointer_width = "64")]
fn version_1_is_frozen() {
    let checksum = |sum: u32, byte: u8| sum.wrapping_mul(31).wrapping_add(byte.into());
    let found = facts().concat().bytes().fold(0, checksum);
    assert_eq!(found, 4_245_938_783, "only add, and only under a new ABI_VERSION");
}
