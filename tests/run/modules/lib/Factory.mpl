include Shapes

fun measure = shape -> (Size := Shapes.area(shape))

proc deliver =
    side | => out -> on out do
        hput Deliver
        put Square(side)
        halt

proc run =
    | console => -> on console do
        hput ConsolePut
        put "the module's own run"
        hput ConsoleClose
        halt
