format: 1

cases:
  - title: A skewed table with broken rules and merged cells
    image: timetable.png
    tree:
      tables:
        - rows: 5
          columns: 4
          cells:
            - {row: 1, column: 1, row_span: 1, column_span: 4}
            - {row: 2, column: 1, row_span: 2, column_span: 1}
            - {row: 2, column: 2, row_span: 1, column_span: 1}
            - {row: 2, column: 3, row_span: 1, column_span: 1}
            - {row: 2, column: 4, row_span: 1, column_span: 1}
            - {row: 3, column: 2, row_span: 1, column_span: 1}
            - {row: 3, column: 3, row_span: 1, column_span: 1}
            - {row: 3, column: 4, row_span: 1, column_span: 1}
            - {row: 4, column: 1, row_span: 1, column_span: 1}
            - {row: 4, column: 2, row_span: 1, column_span: 1}
            - {row: 4, column: 3, row_span: 2, column_span: 2}
            - {row: 5, column: 1, row_span: 1, column_span: 1}
            - {row: 5, column: 2, row_span: 1, column_span: 1}
