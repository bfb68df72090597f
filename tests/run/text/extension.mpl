-- A source file may also end in `.mpl`.

include "../lib/Show.campl" : Show (| print)

fun results =
    -> [
        "read"]

proc run =
    | console => -> print(results | console =>)
