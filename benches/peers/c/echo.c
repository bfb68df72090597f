// `echo PORT` answers each number with itself, over TCP on 127.0.0.1. `echo PORT ping N` asks for N down to 1,
// and prints the sum of the answers and the microseconds that they took.
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static long microseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

int main(int count, char **arguments) {
    struct sockaddr_in address = {
        .sin_family = AF_INET,
        .sin_port = htons(atoi(arguments[1])),
        .sin_addr = {htonl(INADDR_LOOPBACK)},
    };
    int own = socket(AF_INET, SOCK_STREAM, 0), on = 1;
    long number, sum = 0;
    // Accepted sockets inherit this.
    setsockopt(own, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (count == 2) {
        if (bind(own, (struct sockaddr *)&address, sizeof address) || listen(own, 8)) return 1;
        for (int caller; (caller = accept(own, NULL, NULL)) >= 0; close(caller))
            while (read(caller, &number, 8) == 8 && write(caller, &number, 8) == 8) {}
        return 1;
    }
    if (connect(own, (struct sockaddr *)&address, sizeof address)) return 1;
    long start = microseconds();
    for (long left = atol(arguments[3]); left > 0; left--) {
        if (write(own, &left, 8) != 8 || read(own, &number, 8) != 8) return 1;
        sum += number;
    }
    printf("%ld %ld\n", sum, microseconds() - start);
}
