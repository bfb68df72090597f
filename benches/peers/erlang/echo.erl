%% One node serves, and another sends it N down to 1: each for an answer, or as a stream.
%% That one prints the sum and the microseconds that it took.
-module(echo).
-export([serve/0, call/1]).

-spec serve() -> no_return().
serve() ->
    register(echo, self()),
    serve(0).

-spec serve(integer()) -> no_return().
serve(Sum) ->
    receive
        {item, N} -> serve(Sum + N);
        {ping, From, N} -> From ! N, serve(Sum + N);
        {total, From} -> From ! {self(), Sum}, serve(0)
    end.

-spec call([string()]) -> no_return().
call([Mode, Count]) ->
    {Server, _} = total({echo, 'server@127.0.0.1'}),
    Start = erlang:monotonic_time(microsecond),
    Sum = drive(list_to_atom(Mode), list_to_integer(Count), Server),
    io:format("~b ~b~n", [Sum, erlang:monotonic_time(microsecond) - Start]),
    halt().

-spec drive(atom(), integer(), pid()) -> integer().
drive(_, 0, Server) ->
    element(2, total(Server));
drive(ping, N, Server) ->
    Server ! {ping, self(), N},
    receive N -> drive(ping, N - 1, Server) end;
drive(stream, N, Server) ->
    Server ! {item, N},
    drive(stream, N - 1, Server).

-spec total(pid() | {atom(), atom()}) -> {pid(), integer()}.
total(Server) ->
    Server ! {total, self()},
    receive Answer -> Answer after 60000 -> halt(1) end.
