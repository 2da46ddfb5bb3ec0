import {
  ChangeDetectionStrategy,
  ChangeDetectorRef,
  Component,
  inject,
  signal,
  viewChild,
  type ElementRef,
} from '@angular/core';
import { Observable } from 'rxjs';

export interface Question {
  readonly title: string;
  readonly detail: string;
  /** The label of the button that goes ahead. */
  readonly action: string;
}

/** A modal question. The browser's `dialog` keeps the focus inside, closes on Escape and gives the focus back. */
@Component({
  selector: 'app-confirm',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <dialog #dialog role="alertdialog" aria-labelledby="confirm-title" aria-describedby="confirm-detail">
      <form method="dialog" class="card">
        <h2 id="confirm-title">{{ question()?.title }}</h2>
        <p id="confirm-detail" class="muted">{{ question()?.detail }}</p>
        <div class="row">
          <button value="no">Keep</button>
          <button value="yes" class="danger">{{ question()?.action }}</button>
        </div>
      </form>
    </dialog>
  `,
  styles: `
    :host {
      display: contents;
    }
    dialog {
      width: 24rem;
      margin: auto;
      padding: 0;
      border: 0;
      background: none;
      color: inherit;
    }
    dialog::backdrop {
      background: rgb(0 0 0 / 50%);
    }
    .row {
      justify-content: end;
    }
  `,
})
export class Confirm {
  private readonly view = inject(ChangeDetectorRef);
  private readonly dialog = viewChild.required<ElementRef<HTMLDialogElement>>('dialog');
  protected readonly question = signal<Question | undefined>(undefined);

  /** Emits the answer and completes. Unsubscribing takes the question away. */
  ask$(question: Question): Observable<boolean> {
    return new Observable((subscriber) => {
      const dialog = this.dialog().nativeElement;
      const answer = (): void => {
        subscriber.next(dialog.returnValue === 'yes');
        subscriber.complete();
      };
      this.question.set(question);
      // A screen reader reads the dialog as it opens, so the text must be there by then.
      this.view.detectChanges();
      // Escape leaves the last answer in place.
      dialog.returnValue = '';
      dialog.addEventListener('close', answer);
      dialog.showModal();
      return () => {
        dialog.removeEventListener('close', answer);
        dialog.close();
      };
    });
  }
}
