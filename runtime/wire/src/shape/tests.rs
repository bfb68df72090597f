use super::Shape;

const STREAM: &str = "hput End:1 Item:2\tS\nclose\tTopBot\nput :3 :0\tPut(Int | S)\nint\tInt\n";

fn difference(caller: &str, offer: &str) -> Option<String> {
    let [caller, offer] = [caller, offer].map(|it| Shape::parse(it).unwrap());
    caller.difference(&offer)
}

#[test]
fn a_type_agrees_with_itself_unrolled() {
    let unrolled =
        "hput End:1 Item:2\tA\nclose\t\nput :3 :4\t\nint\t\nhput End:1 Item:5\tB\nput :3 :0\t\n";
    assert_eq!(difference(STREAM, unrolled), None);
    assert_eq!(difference(unrolled, STREAM), None);
}

#[test]
fn a_difference_is_placed() {
    let other = STREAM.replace("int", "char").replace("Int", "Char");
    assert_eq!(
        difference(STREAM, &other).unwrap(),
        "the types differ after `Item`: the caller has `Int` in `Put(Int | S)` \
         where the offer has `Char` in `Put(Char | S)`"
    );
}

#[test]
fn malformed_descriptions_are_refused() {
    for text in ["", "close", "put :1\tP", "put 0\tP", "put :-1\tP", "\n"] {
        assert!(Shape::parse(text).is_none(), "{text:?}");
    }
}

#[test]
fn a_comparison_is_cut_short() {
    let ring = |size| String::from_iter((1..=size).map(|it| format!("list :{}\tL\n", it % size)));
    assert_eq!(
        difference(&ring(1000), &ring(1001)).unwrap(),
        "the types are too large to compare"
    );
}
