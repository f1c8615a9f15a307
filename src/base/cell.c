#include "base/cell.h"

const QvCellInfo qv_cells[QV_NUM_CELL_KINDS] = {
    [QV_POINT1] = {"point", 0, 1, 1},     [QV_LINE2] = {"line2", 1, 2, 2},  [QV_LINE3] = {"line3", 1, 3, 2},   [QV_TRI3] = {"tri3", 2, 3, 3},
    [QV_TRI6] = {"tri6", 2, 6, 3},        [QV_QUAD4] = {"quad4", 2, 4, 4},  [QV_QUAD8] = {"quad8", 2, 8, 4},   [QV_QUAD9] = {"quad9", 2, 9, 4},
    [QV_TET4] = {"tet4", 3, 4, 4},        [QV_TET10] = {"tet10", 3, 10, 4}, [QV_WEDGE6] = {"wedge6", 3, 6, 6}, [QV_WEDGE15] = {"wedge15", 3, 15, 6},
    [QV_WEDGE18] = {"wedge18", 3, 18, 6}, [QV_HEX8] = {"hex8", 3, 8, 8},    [QV_HEX20] = {"hex20", 3, 20, 8},  [QV_HEX27] = {"hex27", 3, 27, 8},
};
