%% The concurrent workloads, with an Erlang process for each CaMPL process.
%% The argument names the workload, and its size comes on standard input.
-module(peers).
-export([main/1]).

-spec main([atom()]) -> no_return().
main([Workload]) ->
    {ok, [Size]} = io:fread("", "~d"),
    io:format("~b~n", [run(Workload, Size)]),
    halt().

-spec run(atom(), integer()) -> integer().
run(pingpong, N) ->
    Client = self(),
    rally(N, 0, spawn(fun() -> serve(Client) end));
run(pipeline, N) ->
    First = stages(10, fun stage/2, self()),
    spawn(fun() -> count(1, N, First) end),
    total(0);
run(sieve, N) ->
    Total = self(),
    First = streaming(fun() -> sieve(Total) end),
    spawn(fun() -> count(2, N, First) end),
    total(0);
run(spawntree, N) ->
    tree(N, 0);
run(chain, N) ->
    links(N, spawn(fun turn/0)) ! {self(), 0},
    next();
run(fanin, N) ->
    sources(4, N, self()),
    total(0);
run(parfib, N) ->
    task(8, N);
run(batches, N) ->
    First = stages(4, fun shift/2, self()),
    spawn(fun() -> batches(N, First) end),
    total(0);
run(sessions, N) ->
    Clerk = self(),
    clerk(N, 0, spawn(fun() -> callers(N, 128, Clerk) end)).

-spec next() -> term().
next() ->
    receive Message -> Message end.

%% Streams

%% A long mailbox is kept off the heap, so that each collection does not copy it.
-spec streaming(fun(() -> term())) -> pid().
streaming(Body) ->
    spawn_opt(Body, [{message_queue_data, off_heap}]).

-spec count(integer(), integer(), pid()) -> done.
count(I, Last, Out) when I > Last -> Out ! done;
count(I, Last, Out) -> Out ! I, count(I + 1, Last, Out).

-spec total(integer()) -> integer().
total(Sum) ->
    receive
        done -> Sum;
        {Label, Items} -> total(Sum + Label + lists:sum(Items));
        X -> total(Sum + X)
    end.

-spec stages(integer(), fun((integer(), pid()) -> done), pid()) -> pid().
stages(0, _, Out) -> Out;
stages(K, Stage, Out) -> stages(K - 1, Stage, streaming(fun() -> Stage(K, Out) end)).

-spec stage(integer(), pid()) -> done.
stage(K, Out) ->
    receive
        done -> Out ! done;
        X -> Out ! X + K, stage(K, Out)
    end.

-spec sieve(pid()) -> done.
sieve(Total) ->
    receive
        done -> Total ! done;
        P -> Total ! P, drop_multiples(P, streaming(fun() -> sieve(Total) end))
    end.

-spec drop_multiples(integer(), pid()) -> done.
drop_multiples(P, Out) ->
    receive
        done -> Out ! done;
        X when X rem P =:= 0 -> drop_multiples(P, Out);
        X -> Out ! X, drop_multiples(P, Out)
    end.

-spec sources(integer(), integer(), pid()) -> pid().
sources(0, N, Out) ->
    spawn(fun() -> count(1, N, Out) end);
sources(Depth, N, Out) ->
    Merge = streaming(fun() -> merge(2, Out) end),
    sources(Depth - 1, N, Merge),
    sources(Depth - 1, N, Merge).

-spec merge(0..2, pid()) -> done.
merge(0, Out) ->
    Out ! done;
merge(Open, Out) ->
    receive
        done -> merge(Open - 1, Out);
        X -> Out ! X, merge(Open, Out)
    end.

-spec batches(integer(), pid()) -> done.
batches(0, Out) -> Out ! done;
batches(N, Out) -> Out ! {N, lists:seq(N, N + 7)}, batches(N - 1, Out).

-spec shift(integer(), pid()) -> done.
shift(K, Out) ->
    receive
        done -> Out ! done;
        {Label, Items} -> Out ! {Label + 1, [X + K || X <- Items]}, shift(K, Out)
    end.

%% Conversations

-spec rally(integer(), integer(), pid()) -> integer().
rally(0, Ball, Server) -> Server ! done, Ball;
rally(N, Ball, Server) -> Server ! Ball, rally(N - 1, next(), Server).

-spec serve(pid()) -> done.
serve(Client) ->
    receive
        done -> done;
        Ball -> Client ! Ball + 1, serve(Client)
    end.

-spec links(integer(), pid()) -> pid().
links(0, Down) -> Down;
links(N, Down) -> links(N - 1, spawn(fun() -> relay(Down) end)).

-spec relay(pid()) -> number().
relay(Down) ->
    {Up, X} = next(),
    Down ! {self(), X + 1},
    Up ! next() + 1.

-spec turn() -> term().
turn() ->
    {Up, X} = next(),
    Up ! X.

%% Each finished call gives a credit back, which bounds the queue as the peers' channels do.
-spec callers(integer(), integer(), pid()) -> done.
callers(0, _, _) ->
    done;
callers(N, 0, Clerk) ->
    callers(N, next(), Clerk);
callers(N, Credit, Clerk) ->
    spawn(fun() -> Clerk ! {self(), N}, Clerk ! next() + N end),
    callers(N - 1, Credit - 1, Clerk).

%% Calls overlap: waiting for one caller would scan the others' messages each time.
-spec clerk(integer(), integer(), pid()) -> integer().
clerk(0, Sum, _) ->
    Sum;
clerk(Left, Sum, Callers) ->
    receive
        {Caller, Request} -> Caller ! Request + 1, clerk(Left, Sum, Callers);
        Deal -> Callers ! 1, clerk(Left - 1, Sum + Deal, Callers)
    end.

%% Trees

-spec add(fun(() -> integer()), fun(() -> integer())) -> integer().
add(Left, Right) ->
    Parent = self(),
    spawn(fun() -> Parent ! Left() end),
    spawn(fun() -> Parent ! Right() end),
    next() + next().

-spec tree(integer(), integer()) -> integer().
tree(0, Label) ->
    Label;
tree(Depth, Label) ->
    add(fun() -> tree(Depth - 1, 2 * Label) end, fun() -> tree(Depth - 1, 2 * Label + 1) end).

-spec task(integer(), integer()) -> integer().
task(Depth, N) when Depth =:= 0; N < 2 ->
    fib(N);
task(Depth, N) ->
    add(fun() -> task(Depth - 1, N - 1) end, fun() -> task(Depth - 1, N - 2) end).

-spec fib(integer()) -> integer().
fib(N) when N < 2 -> N;
fib(N) -> fib(N - 1) + fib(N - 2).
