install_data('autocallctl', install_dir: get_option('datadir') / 'bash-completion/completions')
