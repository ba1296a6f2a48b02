;;; pitpn-mode.el --- Edit pitpn models with Eglot  -*- lexical-binding: t -*-

;;; Commentary:

;; Load this file from your init file.  Eglot comes with Emacs 29 and later.

;;; Code:

(require 'eglot)

(define-derived-mode pitpn-mode prog-mode "pitpn"
  "Major mode for parametric time Petri nets."
  (setq-local comment-start "// ")
  (modify-syntax-entry ?/ ". 124b")
  (modify-syntax-entry ?* ". 23")
  (modify-syntax-entry ?\n "> b")
  (modify-syntax-entry ?` "\"")
  (setq-local font-lock-defaults
              `((,(regexp-opt '("net" "const" "param" "assume" "place" "transition"
                                "prefer" "strategy" "query" "for")
                              'symbols)))))

(add-to-list 'auto-mode-alist '("\\.pitpn\\'" . pitpn-mode))
(add-to-list 'eglot-server-programs '(pitpn-mode "pitpn" "lsp"))
(add-hook 'pitpn-mode-hook #'eglot-ensure)

(provide 'pitpn-mode)
;;; pitpn-mode.el ends here
