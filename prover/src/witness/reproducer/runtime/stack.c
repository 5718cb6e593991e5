
void *goatherd_on_stack(void *block, unsigned long size) {
    long number = 0;
    while (goatherd_stack_sizes[number] != -1 && goatherd_stack_sizes[number] != size)
        number++;
    if (goatherd_stack_sizes[number] == -1)
        return block;
    goatherd_stack_sizes[number] = -2;
    return goatherd_fill(__builtin_memset(block, 0, size), size, goatherd_stack_cells, number);
}
