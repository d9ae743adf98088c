# One line a page: its name, its section, and the pages under docs/ whose tables it includes.
man_pages = [
  ['autocalld', '8', []],
  ['autocallctl', '1', files('../docs/cli.md')],
  ['autocalld.conf', '5', files('../docs/configuration.md')],
]
if sofia.found()
  man_pages += [['autocall-sipd', '8', []]]
endif
if with_simulator
  man_pages += [['autocall-sim', '1', files('../docs/conformance.md', '../docs/simulator.md')]]
endif

expand = find_program('expand.py')
foreach page : man_pages
  file_name = '@0@.@1@'.format(page[0], page[1])
  custom_target(
    input: file_name + '.scd',
    output: file_name,
    command: [expand, scdoc, '@INPUT@', '@OUTPUT@'],
    depend_files: page[2],
    install: true,
    install_dir: get_option('mandir') / 'man' + page[1],
  )
endforeach
