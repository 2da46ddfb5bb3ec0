import { Directive, effect, ElementRef, inject, input } from '@angular/core';
import type { FingerprintImage } from 'r301t';

/** Draws a fingerprint on a canvas. */
@Directive({ selector: 'canvas[appPrint]' })
export class Print {
  readonly appPrint = input.required<FingerprintImage>();

  constructor() {
    const canvas = inject<ElementRef<HTMLCanvasElement>>(ElementRef).nativeElement;
    effect(() => draw(canvas, this.appPrint()));
  }
}

function draw(canvas: HTMLCanvasElement, { width, height, pixels }: FingerprintImage): void {
  const picture = new ImageData(width, height);
  pixels.forEach((grey, i) => picture.data.set([grey, grey, grey, 255], i * 4));
  canvas.width = width;
  canvas.height = height;
  canvas.getContext('2d')?.putImageData(picture, 0, 0);
}
