// As models/schelling-array.scenario. Agents see each other's moves, so it has one thread.
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "rng.h"

enum Cell : uint8_t { Empty, Red, Blue };

struct Agent {
    int x, y;
    Cell colour;
};

int main(int, char **argv) {
    const int steps = atoi(argv[1]), size = atoi(argv[2]), count = atoi(argv[3]), radius = atoi(argv[4]), needed = atoi(argv[5]);
    std::vector<Cell> grid(size * size, Empty);
    std::vector<Agent> agents(count);
    Rng r(1);
    auto settle = [&](Agent &agent) {
        do agent.x = r.whole(0, size - 1), agent.y = r.whole(0, size - 1);
        while (grid[agent.x * size + agent.y] != Empty);
        grid[agent.x * size + agent.y] = agent.colour;
    };
    for (int i = 0; i < count; ++i) agents[i].colour = i % 2 ? Blue : Red, settle(agents[i]);

    for (int step = 0; step < steps; ++step) {
        long total = 0;
        for (Agent &agent : agents) {
            int alike = -1;
            for (int across = -radius; across <= radius; ++across)
                for (int down = -radius; down <= radius; ++down)
                    alike += grid[(agent.x + across + size) % size * size + (agent.y + down + size) % size] == agent.colour;
            total += alike;
            if (alike < needed) grid[agent.x * size + agent.y] = Empty, settle(agent);
        }
        printf("alike %.9g\n", (double)total / count);
    }
}
